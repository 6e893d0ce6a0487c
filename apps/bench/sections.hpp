// The parts of the benchmark's table.
#pragma once

#include "workshop.hpp"

namespace earflow::bench {

void filter_banks(const Workshop& workshop);
void jobs(const Workshop& workshop);
void later_nodes(const Workshop& workshop);
void meters(const Workshop& workshop);
void scores(const Workshop& workshop);
void threads(const Workshop& workshop);
void silence(const Workshop& workshop);
void engine(const Workshop& workshop);
void live_blocks(const Workshop& workshop);
void designs(const Workshop& workshop);
void memory(const Workshop& workshop);

}  // namespace earflow::bench
