#include "graph/order.hpp"

#include <algorithm>
#include <boost/graph/adjacency_list.hpp>
#include <boost/graph/depth_first_search.hpp>

#include "base/text.hpp"

namespace earflow {
namespace {

using Dag = boost::adjacency_list<boost::vecS, boost::vecS, boost::directedS, boost::no_property,
                                  const Edge*>;

struct Search {
  const std::vector<GraphNode>& nodes;
  Diagnostics& diagnostics;
  std::vector<std::size_t> path = {};
  std::vector<std::size_t> finished = {};

  void report_cycle(const Edge& closing) const {
    std::string cycle;
    for (auto node = std::find(path.begin(), path.end(), closing.to); node != path.end(); ++node) {
      cycle += nodes[*node].name + " -> ";
    }
    diagnostics.error(closing.position, "this connection closes a cycle: " +
                                            shorten(cycle + nodes[closing.to].name, 2000) +
                                            "; a graph can have no feedback");
  }
};

class Visitor : public boost::default_dfs_visitor {
 public:
  explicit Visitor(Search& search) : search_(&search) {}

  void discover_vertex(std::size_t node, const Dag& /*dag*/) { search_->path.push_back(node); }
  void back_edge(Dag::edge_descriptor edge, const Dag& dag) { search_->report_cycle(*dag[edge]); }
  void finish_vertex(std::size_t node, const Dag& /*dag*/) {
    search_->path.pop_back();
    search_->finished.push_back(node);
  }

 private:
  Search* search_;
};

}  // namespace

std::vector<std::size_t> running_order(const std::vector<GraphNode>& nodes,
                                       const std::vector<Edge>& edges, Diagnostics& diagnostics) {
  Dag dag(nodes.size());
  for (const Edge& edge : edges) boost::add_edge(edge.from, edge.to, &edge, dag);

  Search search{nodes, diagnostics};
  std::vector<boost::default_color_type> colours(nodes.size());
  boost::depth_first_search(dag, Visitor(search), colours.data());

  std::vector<std::size_t> order(search.finished.rbegin(), search.finished.rend());
  std::stable_partition(order.begin(), order.end(),
                        [&](std::size_t node) { return nodes[node].follows_none(); });
  return order;
}

}  // namespace earflow
