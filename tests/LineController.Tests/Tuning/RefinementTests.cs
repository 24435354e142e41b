using LineController.Planning.Tuning;
using LineController.Twin.Simulation;

namespace LineController.Tests.Tuning;

/// <summary>The tuner on plants where plain hedging points lose to simple rules.</summary>
public class RefinementTests
{
    private const string WithSetups = """
        line: setups
        products: [{id: A, demand: 0.3}, {id: B, demand: 0.2}, {id: C, demand: 0.12}, {id: D, demand: 0.08}]
        machines:
          - {id: M1, cycleTime: 1, setup: 10, mttf: 100, mttr: 5}
          - {id: M2, cycleTime: 1, setup: 10, mttf: 100, mttr: 5}
          - {id: M3, cycleTime: 1, setup: 10, mttf: 100, mttr: 5}
        """;

    // A part takes 40 time units through this line, and the least budget pays for trials of under 800.
    [Fact]
    public void Trials_that_are_mostly_start_up_neither_cut_buffers_nor_choose_a_refinement()
    {
        var cycles = Enumerable.Range(1, 40).Select(number => number == 35 ? 1.4 : 1);
        var machines = cycles.Select(
            (cycle, i) => $"{{id: M{i}, cycleTime: {cycle}, mttf: 100, mttr: 5, yield: 0.999}}"
        );
        var plant = Lines.Parse($"line: long\ndemand: 0.55\nmachines: [{string.Join(", ", machines)}]");

        var tuned = Tuner.Tune(plant, Budget(0.3)).Plant;

        var unlimited = plant with { Control = tuned.Control };
        var runs = new SimulationOptions { Horizon = 10_000, Warmup = 3_000 };
        Assert.Equal(1, tuned.Control.BottleneckWeight);
        Check.Near(Simulator.Simulate(unlimited, runs).Cost.Mean, Simulator.Simulate(tuned, runs).Cost.Mean, 0.01);
    }

    // The costs of the simple rules come from a simulator that shares no code with this one, and are good to 2%.
    [Fact]
    [Trait("Tier", "Slow")]
    public void With_changeovers_even_a_small_budget_comes_to_the_cost_of_simple_campaigns()
    {
        var tuned = Tuner.Tune(Lines.Parse(WithSetups), Budget(2));

        Assert.True(tuned.Plant.Control.HasLineCampaigns);
        Assert.Null(tuned.Shortfall);
        Check.Near(73.5, tuned.Result.Cost.Mean, 0.05);
    }

    [Fact]
    [Trait("Tier", "Slow")]
    public void A_schedule_is_tuned_for_as_a_whole_and_its_peaks_are_built_ahead_for()
    {
        var rates = Enumerable
            .Range(0, 41)
            .Select(n => new DemandRate(200 * (n / 2) + 150 * (n % 2), 1 + 0.5 * (n % 2)));
        var steady = Lines.Case5(1);
        var plant = steady with { Products = [steady.Products[0] with { Demand = [.. rates] }] };

        var tuned = Tuner.Tune(plant, Budget(2));

        Check.Near(1.2, tuned.Plant.Control.LookAhead.Values.Single(), 0.05);
        Check.Near(1.125, tuned.Result.Throughput.Mean, 0.01);
        Check.Near(24.2, tuned.Result.Cost.Mean, 0.05);
    }

    [Fact]
    [Trait("Tier", "Slow")]
    public void A_late_bottleneck_is_watched_and_that_beats_the_best_plain_hedging_points()
    {
        var plant = Lines.Parse(
            """
            line: late
            demand: 1.1
            failureClock: calendar
            machines:
              - {id: M1, cycleTime: 0.5, mttf: 10, mttr: 0.5}
              - {id: M2, cycleTime: 0.5, mttf: 10, mttr: 0.5}
              - {id: M3, cycleTime: 0.5, mttf: 10, mttr: 4}
            """
        );

        var results = Comparison.Compare(plant, Budget(3));

        Assert.Equal("M3", results[0].Plant.Control.Bottleneck);
        Assert.True(
            results.Single(result => result.Plant.Control.Policy == Policy.BaseStock).ExtraCost!.Value.IsAbove(0)
        );
    }

    [Fact]
    public void With_no_budget_to_speak_of_it_still_ends_on_a_sound_rule()
    {
        var tuned = Tuner.Tune(Lines.Parse(WithSetups), Budget(0.001));

        Assert.Null(tuned.Shortfall);
        Assert.InRange(tuned.Result.Cost.Mean, 60, 110);
    }

    [Fact]
    public void Lots_that_the_line_file_gives_stay_when_only_its_hedging_points_are_left_open()
    {
        var plant = Lines.Parse(WithSetups + "\ncontrol: {lot: 50}");

        var settings = Tuner.Settings(plant, Budget(0.05));

        Assert.Equal([50, 50, 50, 50], settings.Lot.Values);
        Assert.Null(settings.Cycle);
    }

    [Fact]
    public void Settings_that_fall_behind_come_with_a_shortfall()
    {
        // A kanban has one card for each place, and with so few it changes over all the time.
        var cramped = WithSetups.Replace("mttr: 5}", "mttr: 5, buffer: 4}") + "\ncontrol: {policy: kanban}";

        var tuned = Tuner.Tune(Lines.Parse(cramped), Budget(0.01));

        Assert.True(tuned.Shortfall?.Most < 0.69);
    }

    [Fact]
    public void A_tuned_file_has_the_new_refinements_and_none_of_the_old()
    {
        const string control = """

            control:
              window: auto
              lot: 9
              bottleneck: M2
              bottleneckWeight: 2
            """;
        var file = LineFile.Parse(WithSetups + control);
        var wheel = file.Plant.Control.WithPolicy(Policy.Hedging) with { Cycle = 180, Sequence = ["D", "C", "B", "A"] };

        var saved = Lines.Parse(LineFileEditor.Apply(file, file.Plant with { Control = wheel }, ".")).Control;

        Assert.Equal((180, null, 1, null), (saved.Cycle, saved.Bottleneck, saved.BottleneckWeight, saved.Window));
        Assert.Equal(wheel.Sequence, saved.Sequence);
        Assert.Empty(saved.Lot);
    }

    [Theory]
    [InlineData("lot: {A: 5}", "lot has no value for B")]
    [InlineData("lot: 0", "lot is '0'")]
    [InlineData("sequence: [A, B, C]", "sequence leaves out D")]
    [InlineData("sequence: [A, B, C, D, A]", "sequence has A more than once")]
    [InlineData("lookAhead: 0", "lookAhead is '0'")]
    [InlineData("bottleneck: M9", "M9")]
    [InlineData("bottleneckWeight: 2", "needs a bottleneck")]
    [InlineData("bottleneck: M2, bottleneckWeight: 0.5", "bottleneckWeight is '0.5'")]
    public void A_refinement_that_makes_no_sense_is_refused_with_the_cause(string control, string cause)
    {
        var error = Assert.Throws<InputException>(() => Lines.Parse($"{WithSetups}\ncontrol: {{{control}}}"));

        Assert.Contains(cause, error.Message);
    }

    private static TuneOptions Budget(double seconds) => new() { Budget = TimeSpan.FromSeconds(seconds) };
}
