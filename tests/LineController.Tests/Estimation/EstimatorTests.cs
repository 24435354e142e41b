using LineController.Core.Estimation;

namespace LineController.Tests.Estimation;

public class EstimatorTests
{
    // Bai and Gershwin's Tables 7, 10 and 11, solved again to more digits than they print.
    [Theory]
    [InlineData(2, 1.6, 5.067, 3.920, 1.387, 4.13)]
    [InlineData(5, 1.6, 24.213, 13.493, 1.387, 16.11)]
    [InlineData(5, 1.4, 16.213, 9.382, 1.276, 11.61)]
    [InlineData(5, 1.2, 8.523, 5.741, 1.480, 7.26)]
    [InlineData(5, 1.0, 1.067, 2.200, 1.667, 3.03)]
    [InlineData(5, 0.6, 0, 0.765, 0.765, 1.50)]
    public void Cases_1_and_5_give_the_reference_values(
        int machines,
        double demand,
        double totalBufferSize,
        double firstHedgingPoint,
        double lastHedgingPoint,
        double wip
    ) =>
        AssertEstimate(
            Lines.Case5(demand, machines: machines),
            totalBufferSize,
            firstHedgingPoint,
            lastHedgingPoint,
            wip
        );

    [Fact]
    public void Case_8_gives_the_reference_values() => AssertEstimate(Lines.Case8(), 12.400, 7.050, 0.850, 9.20);

    [Fact]
    public void Two_machines_use_all_of_their_spare_time_to_save_space()
    {
        var estimate = Estimator.Estimate(new Layout(Lines.Case5(1.6, machines: 2)));

        // The spare time is 1 − demand/capacity, and the capacity is 2 · 10/12.
        Assert.Equal(0.04, estimate.StarvedFraction["M2"], 6);
        Assert.Equal(0.04, estimate.BlockedFraction["M1"], 6);
        Assert.Equal(0, estimate.StarvedFraction["M1"]);
        Assert.Equal(estimate.Wip / 1.6, estimate.FlowTime, 9);
    }

    [Fact]
    public void A_line_that_never_fails_needs_no_buffer_and_no_stock()
    {
        var plant = Lines.Parse(Lines.Even(4, "cycleTime: 0.5", 1.9, null, "{}"));

        var estimate = Estimator.Estimate(new Layout(plant));

        Assert.All(estimate.BufferSize.Values.Concat(estimate.HedgingPoint.Values), value => Assert.Equal(0, value));
        Assert.Equal(1.9 * 4 * 0.5, estimate.Wip, 9);
    }

    [Fact]
    public void A_machine_that_never_fails_is_shielded_from_the_one_before_and_needs_no_space_for_it()
    {
        var plant = Lines.Parse(
            """
            line: test
            demand: 1.6
            machines: [{id: M1, cycleTime: 0.5, mttf: 10, mttr: 2}, {id: M2, cycleTime: 0.6}]
            """
        );

        var estimate = Estimator.Estimate(new Layout(plant));

        // M2 can spare 4% of its time, so the level is demand · (2 − 12 · 0.04) / 0.96.
        Assert.Equal(2.5333, estimate.BufferSize["M2"], 3);
        Assert.Equal(estimate.BufferSize["M2"], estimate.HedgingLevel["M2"], 6);
    }

    [Fact]
    public void On_any_line_the_fractions_fit_into_the_spare_time_and_hedging_points_fall_downstream() =>
        Check.ForAll(60, RandomPlants.Serial, (text, _) =>
        {
            var layout = new Layout(Lines.Parse(text));
            var estimate = Estimator.Estimate(layout);
            var loads = new CapacityAnalysis(layout).Loads;
            foreach (var operation in layout.Operations)
            {
                var idleFraction = estimate.StarvedFraction[operation.Name] + estimate.BlockedFraction[operation.Name];
                Assert.InRange(idleFraction, 0, 1 - loads[operation.Index] + 1e-6);

                var nextHedgingPoint = operation.Next is null ? 0 : estimate.HedgingPoint[operation.Next.Name];
                Assert.InRange(estimate.HedgingPoint[operation.Name], nextHedgingPoint, 1e3);
            }
        });

    // The totals are those that sequential LPs on GLOP reach from five starts.
    [Theory]
    [InlineData(12, 0.7, 9.761)]
    [InlineData(40, 0.95, 111.460)]
    [InlineData(150, 0.85, 344.500)]
    public void Unlike_machines_need_no_more_space_than_another_method_finds(int machines, double load, double total)
    {
        var stages = Enumerable.Range(0, machines).Select(i => UnlikeStage(i, load)).ToArray();

        var estimates = BufferSearch.Solve(stages, demand: 1, BufferSearch.StartsFor(machines));

        Assert.InRange(estimates.Sum(stage => stage.BufferSize), 0.97 * total, 1.002 * total);
    }

    [Fact]
    [Trait("Tier", "Slow")]
    public void On_the_longest_line_every_level_and_space_meets_the_equations_of_the_paper()
    {
        var stages = Enumerable.Range(0, 2_000).Select(i => UnlikeStage(i, load: 0.85)).ToArray();

        var estimates = BufferSearch.Solve(stages, demand: 1, BufferSearch.StartsFor(stages.Length));

        for (var i = 1; i < stages.Length; i++)
        {
            var before = estimates[i - 1];
            var after = estimates[i];
            var level = Cover(stages[i - 1], before.StarvedFraction, after.StarvedFraction, after.BlockedFraction);
            var space = Cover(stages[i], after.BlockedFraction, before.BlockedFraction, before.StarvedFraction);
            Assert.Equal(level, before.HedgingLevel, 1e-3);
            Assert.Equal(space, before.BufferSize - before.HedgingLevel, 1e-3);
            Assert.InRange(after.StarvedFraction + after.BlockedFraction, 0, 1 - stages[i].Load + 1e-9);
        }

        static double Cover(Stage neighbour, double passedOn, double suffered, double other)
        {
            var stop = (neighbour.Mttr + passedOn * neighbour.Mttf) * (1 - other);
            return (stop - (neighbour.Mttr + neighbour.Mttf) * suffered) / (1 - suffered - other);
        }
    }

    [Fact]
    public void Machines_with_no_time_to_spare_need_a_whole_repair_on_each_side_of_a_buffer()
    {
        Stage[] stages = [new(Load: 1, Mttf: 10, Mttr: 2), new(Load: 1, Mttf: 50, Mttr: 3)];

        var first = BufferSearch.Solve(stages, demand: 2, starts: 8)[0];

        Assert.Equal((2 * 2, 2 * (2 + 3)), (first.HedgingLevel, first.BufferSize));
    }

    private static Stage UnlikeStage(int i, double load) =>
        new(load * (1 - i * 5 % 7 / 35.0), Mttf: 10 + i * 17 % 50, Mttr: 0.5 + i * 3 % 11 / 3.0);

    private static void AssertEstimate(
        Plant plant,
        double totalBufferSize,
        double firstHedgingPoint,
        double lastHedgingPoint,
        double wip
    )
    {
        var estimate = Estimator.Estimate(new Layout(plant));
        Check.Near(totalBufferSize, estimate.BufferSize.Values.Sum(), 0.002);
        Check.Near(firstHedgingPoint, estimate.HedgingPoint["M1"], 0.002);
        Check.Near(lastHedgingPoint, estimate.HedgingPoint[plant.Stations[^1].Id], 0.002);
        Check.Near(wip, estimate.Wip, 0.002);
    }
}
