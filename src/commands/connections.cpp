// Which units of a recording seem to be joined by a synapse.

#include "analysis/connections/report.hpp"
#include "engine/session.hpp"

namespace hebbline {
namespace {

constexpr std::string_view kConnectionsExamples =
    R"(  The connections of a recording, with their correlograms:
    hebbline connections session.nwb --plot correlograms.png
  How well each passes spikes on before and after a task:
    hebbline connections kilosort4/ --pre good --post good --epochs epochs.csv
  Connections are putative: input from a cell that was not recorded can leave the same mark.)";

void run_connections(Session& session) {
  const Selection selection(session.options, session.inputs, session.progress);
  const Network network(selection, session.options.number("fdr"), session.progress);
  session.progress.note(network.summary());
  for (const std::string& line : connections_by_region(network)) session.progress.note(line);
  session.output.rank_rows("transmission");
  session.output.add_rows(connection_rows(network, selection));
  if (session.output.draws()) session.output.set_figure(correlogram_sheet(network, selection));
}

}  // namespace

Command connections_command() {
  return {.name = "connections",
          .summary = "Find putative monosynaptic connections in a recording",
          .examples = kConnectionsExamples,
          .takes = {},
          .options = with_selection_options({false_discovery_option()}),
          .run = run_connections};
}

}  // namespace hebbline
