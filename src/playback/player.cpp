#include "playback/player.hpp"

#include <algorithm>

#include "core/denormals.hpp"
#include "playback/independent.hpp"
#include "playback/recorded.hpp"

namespace hebbline {
namespace {

/// Fewer jobs than this are faster in separate lanes, beside other trials.
constexpr std::size_t kSmallestGang = 8;

bool share_candidates(const Job& a, const Job& b) {
  return a.key == b.key && CandidateTimeline::suits(b) &&
         share_candidates(std::get<PoissonTrains>(*a.stimulus),
                          std::get<PoissonTrains>(*b.stimulus));
}

/// A lane's job and its place in it.
struct Seat {
  std::size_t job = 0;
  std::size_t sample = 0;
  std::variant<PeriodicTimeline, MergedTimeline, CandidateTimeline> timeline;

  void take(std::size_t index, const Job& taken) {
    job = index;
    sample = 0;
    const auto* motif = std::get_if<Motif>(taken.stimulus);
    if (motif != nullptr && !motif->is_random && taken.sample_ms.empty()) {
      if (timeline.index() != 0) timeline.emplace<PeriodicTimeline>();
      periodic().begin(taken);
    } else if (CandidateTimeline::suits(taken)) {
      timeline.emplace<CandidateTimeline>(taken);
    } else {
      timeline.emplace<MergedTimeline>(taken);
    }
  }

  PeriodicTimeline& periodic() { return std::get<PeriodicTimeline>(timeline); }
};

}  // namespace

/// One block of lanes, and the jobs of one kind of dynamics that pass through it.
class Player::Block {
 public:
  void play(std::span<const Job> jobs, std::span<const std::size_t> chosen, std::span<double> dw,
            const Listener& listener) {
    jobs_ = jobs;
    dw_ = dw;
    listener_ = &listener;
    prepare(*jobs[chosen.front()].rule, chosen.size());
    loners_.clear();
    while (!chosen.empty()) {
      const std::size_t count = gang_size(chosen);
      if (count >= kSmallestGang) {
        play_gang(chosen.first(count));
      } else {
        loners_.insert(loners_.end(), chosen.data(), chosen.data() + count);
      }
      chosen = chosen.subspan(count);
    }
    const auto others = std::partition(loners_.begin(), loners_.end(), [&](std::size_t index) {
      return CandidateTimeline::suits(jobs[index]);
    });
    const auto count = static_cast<std::size_t>(others - loners_.begin());
    const std::size_t drawn_in_lanes = count >= kSmallestGang ? count : 0;
    play_independent(std::span(loners_).first(drawn_in_lanes));
    play_separately(std::span(loners_).subspan(drawn_in_lanes));
  }

 private:
  void prepare(const RuleSetup& setup, std::size_t jobs) {
    const std::size_t lanes = jobs >= kMostLanes / 2 ? 0 : jobs;
    if (dynamics_ == setup.dynamics && lanes_asked_ == lanes) return;
    dynamics_ = setup.dynamics;
    lanes_asked_ = lanes;
    synapses_ = dynamics_->make(lanes);
    seats_.resize(synapses_->lanes());
    observed_.resize(setup.rule->observables.size());
  }

  void start(std::size_t lane, const Job& job) {
    synapses_->start(lane, job.rule->start(job.key, expected_spikes(*job.stimulus), start_ms(job)));
  }

  void poll() {
    if (++rounds_ % 256 == 0 && listener_->poll) listener_->poll();
  }

  [[nodiscard]] std::size_t gang_size(std::span<const std::size_t> chosen) const {
    const Job& leader = jobs_[chosen.front()];
    const std::size_t most = std::min(chosen.size(), synapses_->lanes());
    std::size_t count = 1;
    if (!CandidateTimeline::suits(leader)) return count;
    while (count < most && share_candidates(leader, jobs_[chosen[count]])) ++count;
    return count;
  }

  /// Jobs with the same candidate spikes, drawn once for all.
  void play_gang(std::span<const std::size_t> gang) {
    Modulations modulations{.lanes = gang.size()};
    for (std::size_t lane = 0; lane < gang.size(); ++lane) {
      const auto& trains = std::get<PoissonTrains>(*jobs_[gang[lane]].stimulus);
      modulations.mod_hz[lane] = trains.mod_hz;
      modulations.post_phase[lane] = trains.post_phase;
      start(lane, jobs_[gang[lane]]);
    }
    const Job& leader = jobs_[gang.front()];
    const LaneSet lanes = first_lanes(gang.size());
    Candidates candidates;
    SharedEvents shared;
    while (!candidates.is_last()) {
      candidates.draw(std::get<PoissonTrains>(*leader.stimulus), leader.key);
      const auto fired = modulations.fired(candidates);
      for (std::size_t row = 0; row < candidates.count; ++row) {
        shared.pre[row] = fired[row] & lanes & (LaneSet{0} - ((candidates.is_pre >> row) & 1U));
        shared.post[row] = fired[row] & lanes & ~shared.pre[row];
      }
      shared.gap_ms = candidates.gap_ms;
      shared.rows = candidates.count;
      synapses_->play_shared(shared, lanes);
      poll();
    }
    for (std::size_t lane = 0; lane < gang.size(); ++lane) {
      const double gap_ms =
          CandidateTimeline::closing_gap_ms(jobs_[gang[lane]], candidates.last_ms);
      events_.put(0, lane, gap_ms, false, false);
      events_.rows[lane] = 1;
    }
    synapses_->play_all(events_, lanes);
    synapses_->read_results(lanes, values_);
    for (std::size_t lane = 0; lane < gang.size(); ++lane) dw_[gang[lane]] = values_[lane];
  }

  /// Poisson jobs whose candidates are drawn side by side.
  void play_independent(std::span<const std::size_t> waiting) {
    if (waiting.empty()) return;
    PoissonLanes trains;
    for (LaneSet busy = 0; busy != 0 || !waiting.empty(); poll()) {
      for_each_lane(first_lanes(synapses_->lanes()) & ~busy, [&](std::size_t lane) {
        if (waiting.empty()) return;
        seats_[lane].job = waiting.front();
        trains.begin(lane, jobs_[waiting.front()]);
        start(lane, jobs_[waiting.front()]);
        waiting = waiting.subspan(1);
        busy |= only_lane(lane);
      });
      trains.fill(busy, events_);
      LaneSet ended = 0;
      for_each_lane(busy, [&](std::size_t lane) {
        if (events_.rows[lane] == Events::kRows) return;
        const double gap_ms =
            CandidateTimeline::closing_gap_ms(jobs_[seats_[lane].job], trains.last_ms[lane]);
        events_.put(events_.rows[lane]++, lane, gap_ms, false, false);
        ended |= only_lane(lane);
      });
      synapses_->play_all(events_, busy);
      if (ended != 0) finish(ended);
      busy &= ~ended;
    }
  }

  void play_separately(std::span<const std::size_t> waiting) {
    LaneSet free = first_lanes(synapses_->lanes());
    LaneSet busy = 0;
    LaneSet dry = 0;
    std::array<LaneSet, 4> paused{};
    const auto paused_at = [&](Pause reason) -> LaneSet& {
      return paused[static_cast<std::size_t>(reason)];
    };
    while (true) {
      for (; free != 0 && !waiting.empty(); free &= free - 1, waiting = waiting.subspan(1)) {
        const auto lane = static_cast<std::size_t>(std::countr_zero(free));
        seats_[lane].take(waiting.front(), jobs_[waiting.front()]);
        start(lane, jobs_[waiting.front()]);
        dry |= only_lane(lane);
      }
      busy |= dry;
      if (busy == 0) return;
      for (LaneSet& lanes : paused) lanes &= ~dry;
      for_each_lane(dry, [&](std::size_t lane) {
        const auto fill = [&](auto& timeline) { return timeline.fill(events_, lane); };
        paused_at(std::visit(fill, seats_[lane].timeline)) |= only_lane(lane);
      });

      dry = synapses_->play(events_, busy);
      if (const LaneSet lanes = dry & paused_at(Pause::period)) try_to_skip(lanes);
      if (const LaneSet lanes = dry & paused_at(Pause::sample)) sample(lanes);
      if (const LaneSet lanes = dry & paused_at(Pause::end)) {
        finish(lanes);
        free |= lanes;
        busy &= ~lanes;
        dry &= ~lanes;
      }
      poll();
    }
  }

  void try_to_skip(LaneSet lanes) {
    for_each_lane(lanes, [&](std::size_t lane) {
      stretch_ms_[lane] = seats_[lane].periodic().stretch_ms();
      stretches_[lane] = seats_[lane].periodic().stretches_left();
    });
    for_each_lane(synapses_->skip_repeats(lanes, stretch_ms_, stretches_),
                  [&](std::size_t lane) { seats_[lane].periodic().skip_stretches(); });
  }

  void sample(LaneSet lanes) {
    synapses_->read_weights(lanes, values_);
    synapses_->observe(lanes, observed_);
    for_each_lane(lanes, [&](std::size_t lane) { report(lane); });
  }

  void finish(LaneSet lanes) {
    synapses_->read_results(lanes, values_);
    if (listener_->sample) synapses_->observe(lanes, observed_);
    for_each_lane(lanes, [&](std::size_t lane) {
      const Seat& seat = seats_[lane];
      dw_[seat.job] = values_[lane];
      while (seat.sample < jobs_[seat.job].sample_ms.size()) report(lane);
    });
  }

  void report(std::size_t lane) {
    quantities_.assign(1, values_[lane]);
    for (const LaneRow& quantity : observed_) quantities_.push_back(quantity[lane]);
    listener_->sample(seats_[lane].job, seats_[lane].sample++, quantities_);
  }

  Events events_{};
  LaneRow values_{}, stretch_ms_{}, stretches_{};
  std::span<const Job> jobs_;
  std::span<double> dw_;
  const Listener* listener_ = nullptr;
  const Dynamics* dynamics_ = nullptr;
  std::size_t lanes_asked_ = 0;
  std::unique_ptr<Synapses> synapses_;
  std::vector<Seat> seats_;
  std::vector<std::size_t> loners_;
  std::vector<LaneRow> observed_;
  std::vector<double> quantities_;
  std::size_t rounds_ = 0;
};

Player::Player() : block_(std::make_unique<Block>()) {}
Player::~Player() = default;

void Player::play(std::span<const Job> jobs, std::span<double> dw, const Listener& listener) {
  const FlushDenormals flush;
  std::vector<std::size_t> waiting(jobs.size());
  for (std::size_t index = 0; index < jobs.size(); ++index) waiting[index] = index;
  while (!waiting.empty()) {
    const Dynamics* const dynamics = jobs[waiting.front()].rule->dynamics;
    std::vector<std::size_t> others;
    std::erase_if(waiting, [&](std::size_t index) {
      const bool differs = jobs[index].rule->dynamics != dynamics;
      if (differs) others.push_back(index);
      return differs;
    });
    play_recorded(jobs, waiting, dw, listener);
    if (!waiting.empty()) block_->play(jobs, waiting, dw, listener);
    waiting = std::move(others);
  }
}

double cost_ns(const RuleSetup& rule, const Stimulus& stimulus) {
  return 200 + expected_spikes(stimulus) * (rule.dynamics->is_stepped ? 300 : 5);
}

}  // namespace hebbline
