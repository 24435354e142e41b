using LineController.Planning.Releases;
using LineController.Planning.Search;
using LineController.Twin.Statistics;
using static LineController.Tests.Releases.TestStudies;

namespace LineController.Tests.Releases;

/// <summary>Running release plans on the twin, and searching for better ones.</summary>
public sealed class ReleasePlannerTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Products_take_turns_within_a_day_as_in_the_thesis() =>
        Assert.Equal([0, 0, 1, 0, 1, 2, 0, 1, 2], DailyReleases.Sequence([4, 3, 2]));

    [Fact]
    public void Whole_daily_releases_stay_within_half_a_lot_of_the_plan()
    {
        const int Weeks = 30;
        var random = new Random(1);
        var products = Lines.Parse(Cell).Products;
        double[][] plan = [.. products.Select(_ => RandomLotsByWeek())];

        var orders = DailyReleases.ToOrders(plan, products, periodLength: 7, daysPerPeriod: 7);

        foreach (var (product, lotsByWeek) in products.Zip(plan))
        {
            var ordersOfProduct = orders.FindAll(order => order.Product == product.Id);
            for (var days = 1; days <= 7 * Weeks; days++)
            {
                var released = ordersOfProduct.Where(order => order.Release < days).Sum(order => order.Quantity);
                var planned = Enumerable.Range(0, days).Sum(day => lotsByWeek[day / 7] / 7);
                Assert.InRange(released - planned, -0.5001, 0.5001);
            }
        }

        double[] RandomLotsByWeek() =>
            [.. Enumerable.Range(0, Weeks).Select(_ => 20 * Math.Pow(random.NextDouble(), 3))];
    }

    // 2 lots wait and 12 come, and one leaves every 0.9 s: 11 by the first period's end, and the other 3 in the second.
    [Fact]
    public void Realised_profit_as_worked_by_hand()
    {
        var study = folder.LoadStudy(
            OneMachine.Replace("cycleTime: 1", "cycleTime: 0.9"),
            """
            period: 10
            demand: {one: [13, 0]}
            initial: {wip: {M1: 2}, stock: {one: 1}}
            costs: {wip: 2, stock: 3, backlog: 5, material: 1, revenue: 10}
            """
        );
        double[] releases = [12, 0];

        var outcome = new PlanSimulator(study, threads: 1).Simulate([releases], seed: 1, replications: 1)[0];

        Assert.Equal(2 * 3, outcome.WipCost);
        Assert.Equal(3 * 2, outcome.StockCost);
        Assert.Equal(5 * 1, outcome.BacklogCost);
        Assert.Equal(130 - 14 - 17, outcome.Profit);
    }

    [Theory]
    [InlineData(1e-4)]
    [InlineData(1e6)]
    public void SPSA_nears_the_bottom_of_a_bowl_whatever_the_unit_of_cost(double unit)
    {
        var lowest = double.PositiveInfinity;

        new Spsa([1, 0.01, 1, 100], 1).Minimise([10, 0.1, -10, 1_000], 200, points => [.. points.Select(Cost)]);

        Assert.InRange(lowest, 0, 4);

        double Cost(double[] x)
        {
            var height = x[0] * x[0] + 1e4 * x[1] * x[1] + x[2] * x[2] + 1e-4 * x[3] * x[3];
            lowest = Math.Min(lowest, height);
            return unit * height;
        }
    }

    [Fact]
    [Trait("Tier", "Slow")]
    public void Every_method_plans_and_the_searches_beat_least_squares_on_new_seeds_with_any_number_of_threads()
    {
        var study = folder.LoadStudy(Cell, CellStudy);
        var planner = new ReleasePlanner(study, ObserveTwin(study, threads: 2));

        var results = ReleaseMethods.Names.ToDictionary(method => method, method => Plan(planner, method, threads: 2));

        var baselineCosts = CostsOnNewSeeds(study, results["least-squares"]);
        Assert.All(["spsa-all", "spsa-each", "spsa-release"], method =>
        {
            var saving = Estimate.PairedDifference(baselineCosts, CostsOnNewSeeds(study, results[method]));
            Assert.True(saving.IsAbove(0), method);
        });
        Assert.All(results.Values, result =>
            Assert.InRange(Total(result.Plan.Releases) / Total(study.Demand), 0.85, 1.3)
        );
        Assert.All(["cf-all", "cf-each", "cf-keep-weight"], method =>
            Assert.True(results[method].ProfitHistory[^1] > results[method].ProfitHistory[0], method)
        );
        var onOneThread = Plan(planner, "spsa-all", threads: 1);
        Assert.Equal(CostsOnNewSeeds(study, results["spsa-all"]), CostsOnNewSeeds(study, onOneThread));
    }

    // A fit that is too cautious pays where backlog is dear, and one that is too bold where WIP is. The twin's output
    // points the same way in both cases, so one of them needs the other direction.
    [Theory]
    [InlineData("wip: 1, stock: 1, backlog: 40")]
    [InlineData("wip: 12, stock: 12, backlog: 14")]
    public void A_refit_gains_on_least_squares_whichever_way_the_fit_has_to_move(string costs)
    {
        var study = folder.LoadStudy(Cell, CellStudy.Replace("wip: 3, stock: 1, backlog: 12", costs));

        var result = new ReleasePlanner(study, ObserveTwin(study)).Plan("cf-each", QuickSearch with { Iterations = 4 });

        Assert.True(result.ProfitHistory[^1] > result.ProfitHistory[0]);
    }

    [Fact]
    public void An_interrupted_search_keeps_its_best_so_far()
    {
        using var interruption = new CancellationTokenSource();
        var study = folder.LoadStudy(Cell, CellStudy);
        var options = new PlanSearchOptions(Iterations: 100, Replications: 5, Seed: 1, Threads: 1)
        {
            Progress = new CancelAtProgress(0.1, interruption),
            Cancellation = interruption.Token,
        };

        var result = new ReleasePlanner(study, ObserveTwin(study)).Plan("spsa-all", options);

        Assert.Equal(31, result.ProfitHistory.Count);
        Assert.Equal(ReleasePlanner.FinalRuns, result.Outcomes.Length);
        Assert.True(result.ProfitHistory[^1] >= result.ProfitHistory[0]);
    }

    private static MethodResult Plan(ReleasePlanner planner, string method, int threads)
    {
        var iterations = method.StartsWith("cf", StringComparison.Ordinal) ? 5 : 60;
        return planner.Plan(method, new PlanSearchOptions(iterations, Replications: 30, Seed: 1, threads));
    }

    // A long failure makes one run in ten cost several times the usual, so a gain of a few percent takes many runs to
    // show.
    private static double[] CostsOnNewSeeds(ReleaseStudy study, MethodResult result)
    {
        var simulator = new PlanSimulator(study, threads: 2);
        var outcomes = simulator.Simulate(result.Plan.Releases, seed: 1_000, replications: 2_000);
        return [.. outcomes.Select(outcome => outcome.Cost)];
    }

    private static double Total(double[][] lots) => lots.Sum(byPeriod => byPeriod.Sum());

    private sealed class CancelAtProgress(double share, CancellationTokenSource source) : IProgress<double>
    {
        public void Report(double value)
        {
            if (value >= share)
                source.Cancel();
        }
    }
}
