#pragma once

#include <optional>

namespace earflow {

/// One of this process's TCP connections, for where a library keeps its socket to itself.
class OpenConnection {
 public:
  OpenConnection(int own_port, int peer_port) : own_port_(own_port), peer_port_(peer_port) {}

  /// Whether the other side has hung up. False where that cannot be told.
  bool is_deserted();

 private:
  static constexpr int no_socket = -1;
  static constexpr int unknown_socket = -2;  // Negative, so poll ignores it.

  int find_socket() const;

  int own_port_;
  int peer_port_;
  std::optional<int> socket_;
};

}  // namespace earflow
