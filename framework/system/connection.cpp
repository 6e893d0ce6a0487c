#include "system/connection.hpp"

#include <netinet/in.h>
#include <poll.h>
#include <sys/socket.h>

#include <filesystem>

#include "base/text.hpp"

namespace earflow {

bool OpenConnection::is_deserted() {
  if (!socket_) socket_ = find_socket();
  // A connection that was reset has lost its peer's address, and so is not found.
  if (*socket_ == no_socket) return true;
  pollfd wanted{*socket_, POLLRDHUP, 0};
  return poll(&wanted, 1, 0) > 0;
}

int OpenConnection::find_socket() const {
  const auto port_of = [](int socket, auto get_address) {
    sockaddr_in address{};
    socklen_t size = sizeof address;
    const bool is_known = get_address(socket, reinterpret_cast<sockaddr*>(&address), &size) == 0;
    return is_known && address.sin_family == AF_INET ? int{ntohs(address.sin_port)} : -1;
  };
  std::error_code error;
  for (const auto& entry : std::filesystem::directory_iterator("/proc/self/fd", error)) {
    const int number =
        static_cast<int>(parse_number(entry.path().filename().string()).value_or(-1));
    if (port_of(number, getsockname) == own_port_ && port_of(number, getpeername) == peer_port_)
      return number;
  }
  return error ? unknown_socket : no_socket;
}

}  // namespace earflow
