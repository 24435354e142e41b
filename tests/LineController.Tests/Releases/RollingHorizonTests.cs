using LineController.Planning.Releases;
using LineController.Planning.Releases.Rolling;
using static LineController.Tests.Releases.TestStudies;

namespace LineController.Tests.Releases;

/// <summary>Deciding each period's releases from the WIP and stock that are really there.</summary>
public sealed class RollingHorizonTests : IDisposable
{
    private const string SteadyStudy = """
        period: 10
        releaseEvery: 2
        demand: {one: [5, 5, 5, 5]}
        costs: {wip: 1, stock: 1, backlog: 10}
        """;

    private static readonly double[][] FivePerPeriod =
    [
        [5, 5, 5, 5],
    ];

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void With_forecasts_a_tenth_off_it_costs_a_tenth_less_than_a_plan_made_once()
    {
        var steadyDemand = CellStudy.Replace("periods: 8, load: 75%, cv: 30%", "periods: 20, load: 50%");
        var study = folder.LoadStudy(Cell.Replace("mttr: 8", "mttr: 1"), steadyDemand);
        var observations = ObserveTwin(study);
        var plan = new ReleasePlanner(study, observations).Plan("refine", QuickSearch).Plan;

        var rolling = new RollingHorizon(study, observations, plan).Run(forecastError: 0.1, QuickSearch);

        Assert.True(rolling.Cut!.Value.IsAbove(0.1), $"{rolling.Cut}");
    }

    [Fact]
    public void Where_nothing_needs_correcting_each_lot_is_released_when_the_plan_has_it()
    {
        var study = folder.LoadStudy(OneMachine, SteadyStudy);
        double[][] releases =
        [
            [5.3, 4.4, 5.6, 4.1],
        ];
        var reference = ReferencePlan.Simulate(study, releases, seed: 1, threads: 1);
        var planner = new RollingPlanner(study, releases, new CorrectionRule(study, reference, 1, 1, 1));

        var orders = reference.Positions.SelectMany((position, period) => planner.Orders(period, position));

        Assert.Equal(DailyReleases.ToOrders(study, releases), orders);
    }

    // The plan expects no stock and no WIP. Half of a gap is made up, all of an excess is held back, and WIP counts
    // twice.
    [Theory]
    [InlineData(0, -4, 5 + 2)]
    [InlineData(0, 3, 5 - 3)]
    [InlineData(3, -4, 5 - 2)]
    [InlineData(0, 9, 0)]
    public void A_correction_as_worked_by_hand(double wip, double stock, int expectedLots)
    {
        var study = folder.LoadStudy(OneMachine, SteadyStudy);
        var reference = ReferencePlan.Simulate(study, FivePerPeriod, seed: 1, threads: 1);
        var rule = new CorrectionRule(study, reference, catchUpShare: 0.5, holdBackShare: 1, wipWeight: 2);

        var orders = new RollingPlanner(study, FivePerPeriod, rule).Orders(
            period: 1,
            new PlantPosition([wip], [stock])
        );

        Assert.Equal(expectedLots, orders.Sum(order => order.Quantity));
        Assert.All(orders, order => Assert.InRange(order.Release, 10, 18));
    }

    // The machine makes 10 a period. So of 9 that are owed and 5 that are demanded, 4 have to wait.
    [Theory]
    [InlineData(-9, 10)]
    [InlineData(2, 3)]
    public void The_LP_makes_up_for_backlog_as_far_as_capacity_goes(double stock, double expectedLots)
    {
        var study = folder.LoadStudy(OneMachine, SteadyStudy);
        var rule = new LpRule(study, new FixedLeadTimes(new Dictionary<string, double> { ["M1"] = 0 }));

        Assert.Equal(expectedLots, rule.Releases(period: 1, new PlantPosition([0], [stock]))[0], 1e-6);
    }

    [Fact]
    public void The_last_period_releases_no_more_than_is_still_missing()
    {
        var study = folder.LoadStudy(OneMachine, SteadyStudy);
        var reference = ReferencePlan.Simulate(study, FivePerPeriod, seed: 1, threads: 1);
        var neverCorrects = new CorrectionRule(study, reference, catchUpShare: 0, holdBackShare: 0, wipWeight: 1);

        var orders = new RollingPlanner(study, FivePerPeriod, neverCorrects).Orders(3, new PlantPosition([1], [2]));

        Assert.Equal(5 - 1 - 2, orders.Sum(order => order.Quantity));
    }

    [Fact]
    public void A_rolling_horizon_that_never_corrects_meets_the_same_demand_and_failures_as_the_plan()
    {
        var study = folder.LoadStudy(Cell, CellStudy);

        // So few lots are never cut short as more than is missing.
        double[][] releases = [.. study.Demand.Select(byPeriod => byPeriod.Select(lots => 0.6 * lots).ToArray())];
        var reference = ReferencePlan.Simulate(study, releases, seed: 1, threads: 1);
        var planner = new RollingPlanner(study, releases, new CorrectionRule(study, reference, 0, 0, 1));
        var simulator = new RollingSimulator(study, forecastError: 0.1, seed: 1);

        Assert.All([0, 1, 2], run =>
            Assert.Equal(simulator.CostOf(ReleasePlan.Of(releases), run), simulator.CostOf(planner, run), 1e-6)
        );
    }
}
