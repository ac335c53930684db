#include "distribute/dispatcher.hpp"

#include "core/fail.hpp"
#include "core/isa.hpp"
#include "core/parallel.hpp"
#include "core/text.hpp"
#include "distribute/ranks.hpp"
#include "engine/session.hpp"
#include "store/checkpoint.hpp"
#include "store/shards.hpp"
#include "store/stored_experiment.hpp"
#include "system/output_file.hpp"

namespace hebbline {
namespace {

/// Parts that exist already must be cut the same way again, whatever shares the run now.
std::size_t sharers_of(const Dispatcher::Setup& setup) {
  if (setup.merged != nullptr) return setup.merged->identity().sharers;
  if (setup.shard > 0) return setup.shards;
  const RunIdentity* const earlier = setup.checkpoint ? setup.checkpoint->earlier() : nullptr;
  if (earlier != nullptr) return earlier->sharers;
  return setup.ranks != nullptr ? setup.ranks->size() : 1;
}

/// The run that is merged or resumed; null for a fresh one.
const RunIdentity* stored_run(const Dispatcher::Setup& setup) {
  if (setup.merged != nullptr) return &setup.merged->identity();
  return setup.checkpoint != nullptr && setup.resumes ? setup.checkpoint->earlier() : nullptr;
}

/// Of what was read and not of the files' bytes, since a recording may be a folder of raw data.
std::uint64_t checksum_of_spikes(const Session& session) {
  std::uint64_t sum = 0;
  for (const auto& entry : session.inputs.recordings_read()) {
    for (const Unit& unit : entry.second->units) {
      const std::vector<double>& times = unit.times_ms;
      sum = checksum(fmt::format("{}\n{}\n{}\n{}\n{}\n", unit.id, unit.label, unit.region,
                                 unit.is_noise, times.size()),
                     sum);
      sum = checksum({reinterpret_cast<const char*>(times.data()), times.size() * sizeof(double)},
                     sum);
      if (!unit.observed) continue;
      for (const TimeSpan& time : *unit.observed) {
        sum = checksum(fmt::format("{} {}\n", time.start_ms, time.stop_ms), sum);
      }
    }
  }
  return sum;
}

/// Takes the parts of this process in order, and passes them to wherever they are kept.
class Collector {
 public:
  Collector(const Dispatcher::Setup& setup, Session& session, const RunIdentity& identity,
            const TakePart& take)
      : checkpoint_(setup.checkpoint), session_(session), identity_(identity), take_(take) {
    // A resumed shard stays one of the version that cut it.
    const RunIdentity* const stored = stored_run(setup);
    if (setup.shard > 0)
      shard_.emplace(setup.shard_path)
          .write(start_of_part_file(stored != nullptr ? *stored : identity));
    if (checkpoint_ != nullptr) checkpoint_->begin(identity);
  }

  [[nodiscard]] std::size_t taken() const { return taken_; }

  void take_saved() {
    while (const std::optional<StoredPart> part = checkpoint_->next_saved()) {
      session_.progress.advance(0);
      for (const std::string& warning : part->warnings) session_.progress.warn(warning);
      pass_on(part->table, shard_ ? record_of(part->number, part->table, part->warnings) : "");
    }
  }

  void take_new(const Table& table) {
    std::string record;
    if (shard_ || checkpoint_ != nullptr) {
      const std::uint64_t number = identity_.shard - 1 + taken_ * identity_.shards;
      record = record_of(number, table, session_.progress.take_new_warnings());
    }
    if (checkpoint_ != nullptr) checkpoint_->add(record);
    pass_on(table, record);
  }

  void finish() {
    if (!shard_) return;
    shard_->commit();
    throw ShareDone();
  }

 private:
  void pass_on(const Table& table, std::string_view record) {
    shard_ ? shard_->write(record) : take_(table);
    ++taken_;
  }

  Checkpoint* checkpoint_;
  Session& session_;
  const RunIdentity& identity_;
  const TakePart& take_;
  std::optional<OutputFile> shard_;
  std::size_t taken_ = 0;
};

}  // namespace

Dispatcher::Dispatcher(Setup setup) : setup_(std::move(setup)), sharers_(sharers_of(setup_)) {
  if (const RunIdentity* const stored = stored_run(setup_)) {
    stored_parts_ = stored->parts;
    is_of_first_release_ = stored->program_version.starts_with("0.1.");
  }
  if (setup_.ranks == nullptr) return;
  sharers_ = setup_.ranks->agree_on(sharers_);
  stored_parts_ = setup_.ranks->agree_on(stored_parts_);
  is_of_first_release_ = setup_.ranks->agree_on(is_of_first_release_ ? 1 : 0) == 1;
}

RunIdentity Dispatcher::identity_of(const Session& session, std::size_t parts) const {
  return {.program_version = std::string(version()),
          .isa = std::string(isa_name(active_isa())),
          .experiment = experiment_json(session.experiment),
          .experiment_sum = checksum(experiment_json(session.experiment, Directory::left_out)),
          .spikes_sum = checksum_of_spikes(session),
          .sharers = sharers_,
          .parts = parts,
          .shard = std::max<std::uint64_t>(setup_.shard, 1),
          .shards = setup_.shards};
}

void Dispatcher::merge(Session& session, RunIdentity identity, const TakePart& take) const {
  const RunIdentity& theirs = setup_.merged->identity();
  // The experiment came from the shards, and no number is simulated here.
  identity.experiment_sum = theirs.experiment_sum;
  identity.isa = theirs.isa;
  identity.shards = theirs.shards;
  if (const std::string difference = theirs.difference_from(identity); !difference.empty()) {
    fail("{} is from {}. Merge with the program and files that made the shards.",
         quote(setup_.merged->path()), difference);
  }
  session.progress.count_parts(identity.parts);
  for (std::size_t number = 0; number < identity.parts; ++number) {
    const StoredPart part = setup_.merged->next();
    for (const std::string& warning : part.warnings) session.progress.warn(warning);
    take(part.table);
    session.progress.advance_part();
  }
}

void Dispatcher::check_earlier_run(const Session& session, const RunIdentity& identity) const {
  const RunIdentity* const earlier = setup_.checkpoint ? setup_.checkpoint->earlier() : nullptr;
  if (earlier == nullptr) return;
  const std::string name = quote(setup_.checkpoint->path());
  std::string difference = earlier->difference_from(identity);
  if (difference.empty() && earlier->shard != identity.shard) difference = "another shard";
  if (setup_.resumes && !difference.empty()) {
    fail("the checkpoint {} is from {}. Repeat that run as it was, or leave out --resume.", name,
         difference);
  }
  // Past the session, which would store the warning with the next part.
  if (!session.progress.context().on_warning) return;
  if (setup_.resumes && earlier->program_version != identity.program_version) {
    session.progress.context().on_warning(
        fmt::format("{} is from version {} of Hebbline, so its rows may round unlike the rest.",
                    name, quote(earlier->program_version)));
  }
  if (setup_.resumes) return;
  session.progress.context().on_warning(
      difference.empty()
          ? fmt::format("starting afresh, though --resume would continue from {}.", name)
          : fmt::format("replacing the checkpoint {}, which is from {}.", name, difference));
}

void Dispatcher::make_parts(Session& session, std::size_t parts, const MakePart& make,
                            const TakePart& take) const {
  const RunIdentity identity = identity_of(session, parts);
  if (setup_.merged != nullptr) return merge(session, identity, take);

  const std::size_t own = (parts + identity.shards - identity.shard) / identity.shards;
  const auto make_own = [&](std::size_t index) {
    return make(identity.shard - 1 + index * identity.shards);
  };
  if (setup_.ranks != nullptr && !setup_.ranks->leads()) {
    setup_.ranks->follow(identity, make_own);
    throw ShareDone();
  }

  check_earlier_run(session, identity);
  // Whoever resumes or merges gives these anew, perhaps with another path to the same file.
  session.progress.take_new_warnings();
  Collector collector(setup_, session, identity, take);
  if (setup_.resumes && setup_.checkpoint != nullptr) collector.take_saved();
  const std::size_t saved = collector.taken();
  if (saved > 0) session.progress.note(fmt::format("resuming after {} of {} parts.", saved, own));
  if (own - saved < parts || setup_.ranks != nullptr) session.progress.count_parts(own - saved);
  const auto take_new = [&](const Table& table) {
    collector.take_new(table);
    session.progress.advance_part();
  };
  if (setup_.ranks != nullptr) {
    setup_.ranks->lead(session.progress, identity, saved, own, make_own, take_new);
  } else {
    make_in_order(
        own - saved, [&](std::size_t index) { return make_own(saved + index); }, take_new);
  }
  collector.finish();
}

}  // namespace hebbline
