using LineController.Planning.Releases;
using LineController.Twin.Statistics;
using static LineController.Tests.Releases.TestStudies;

namespace LineController.Tests.Releases;

/// <summary>The plan that is given when no method is named, and what holds for the plans of all methods.</summary>
public sealed class DefaultPlanTests : IDisposable
{
    // 60 are demanded. With 7 in stock and 5 in process, 48 good lots are missing, and they take 96 starts.
    private const string ScrapStudy = """
        period: 20
        releaseEvery: 5
        demand: {scrap: [20, 0, 0, 25, 15, 0]}
        initial: {stock: {scrap: 7}, wip: {M2: 5}}
        costs: {wip: 1, stock: 1, backlog: 20}
        data: {periods: 15, replications: 2}
        """;

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("10%")]
    [InlineData("60%")]
    [InlineData("95%")]
    public void It_is_no_worse_than_any_simple_plan(string load)
    {
        var study = folder.LoadStudy(Cell, CellStudy.Replace("75%", load));
        var planner = new ReleasePlanner(study, ObserveTwin(study));

        var options = QuickSearch with { Iterations = 8 };
        var results = ReleaseMethods.Defaults.ToDictionary(name => name, name => planner.Plan(name, options));

        var chosenCosts = CostsOnNewSeeds(study, ReleasePlanner.Choose(results.Values)!);
        Assert.All(["least-squares", "fixed-lead-time", "as-demanded"], method =>
        {
            var excess = Estimate.PairedDifference(chosenCosts, CostsOnNewSeeds(study, results[method]));
            Assert.False(excess.IsAbove(0), $"{method}: {excess}");
        });
    }

    [Fact]
    [Trait("Tier", "Slow")]
    public void On_a_nearly_idle_fab_the_fit_builds_no_stock_and_the_search_is_no_worse_than_fixed_lead_times()
    {
        var study = folder.LoadStudy(
            File.ReadAllText(Repository.Path("config", "fab.yaml")),
            """
            period: 1w
            demand: {P1: [6, 6, 6, 6, 6, 6, 6, 6], P2: [2, 2, 2, 2, 2, 2, 2, 2], P3: [2, 2, 2, 2, 2, 2, 2, 2]}
            costs: {wip: 35, stock: 15, backlog: 50}
            data: {periods: 20, replications: 2}
            """
        );
        var planner = new ReleasePlanner(study, ObserveTwin(study));

        var fitted = planner.Plan("least-squares", QuickSearch);
        var fixedLeadTime = planner.Plan("fixed-lead-time", QuickSearch);
        var refined = planner.Plan("refine", QuickSearch with { Iterations = 5 });

        // A lot takes less than a week here, so one week's 10 lots need no more than a few others ahead of them.
        Assert.InRange(fitted.Plan.Releases.Sum(byPeriod => byPeriod[0]), 10, 13);
        Assert.True(Estimate.PairedDifference(fitted.Costs, refined.Costs).IsAbove(0));
        Assert.False(Estimate.PairedDifference(refined.Costs, fixedLeadTime.Costs).IsAbove(0));
    }

    [Fact]
    public void Releasing_as_demanded_uses_up_the_stock_and_WIP_first_and_allows_for_scrap()
    {
        var releases = NeededReleases.AsDemanded(folder.LoadStudy(ScrapLine, ScrapStudy));

        Assert.Equal([16, 0, 0, 50, 30, 0], releases[0].Select(lots => Math.Round(lots, 6)));
    }

    [Fact]
    public void No_method_releases_more_than_is_missing_and_scrap_is_made_up_for_only_once()
    {
        var study = folder.LoadStudy(ScrapLine, ScrapStudy);
        var planner = new ReleasePlanner(study, ObserveTwin(study));

        Assert.All(ReleaseMethods.Names, method =>
        {
            var result = planner.Plan(method, QuickSearch with { Iterations = 3 });

            Assert.InRange(result.Plan.Releases[0].Sum(), 90, 96 + 1e-6);
            Assert.InRange(DailyReleases.ToOrders(study, result.Plan.Releases).Sum(order => order.Quantity), 45, 48);
            Assert.All(result.Outcomes, outcome => Assert.InRange(outcome.Output[0].Sum(), 45, 48 + 5));
        });
    }

    [Fact]
    public void With_stock_for_all_the_demand_nothing_is_released()
    {
        var study = folder.LoadStudy(ScrapLine, ScrapStudy.Replace("scrap: 7", "scrap: 70"));

        var result = new ReleasePlanner(study, ObserveTwin(study)).Plan("refine", QuickSearch);

        Assert.Equal(0, result.Plan.Releases[0].Sum());
    }

    // The machine makes 10 lots a period, and the bound grants it 2 more. So of 20 a period, 8 and then 16 are owed.
    // On the twin, at least 10 and then 20 are.
    [Fact]
    public void The_bound_as_worked_by_hand_lies_below_the_best_plan()
    {
        var study = folder.LoadStudy(
            OneMachine,
            """
            period: 10
            demand: {one: [20, 20]}
            costs: {wip: 1, stock: 1, backlog: 5}
            """
        );

        var refined = new ReleasePlanner(study, ObserveTwin(study)).Plan("refine", QuickSearch);

        Assert.Equal(5 * (8 + 16), CapacityBoundLp.LowestCost(study)!.Value, 1e-6);
        Assert.InRange(refined.Costs.Average(), 5 * (10 + 20), 5 * (11 + 21) + 4);
    }

    [Fact]
    public void A_refinement_that_is_stopped_at_once_still_gives_a_plan()
    {
        var study = folder.LoadStudy(ScrapLine, ScrapStudy);
        var stopped = QuickSearch with { Cancellation = new CancellationToken(canceled: true) };

        var result = new ReleasePlanner(study, ObserveTwin(study)).Plan("refine", stopped);

        Assert.Equal(96, result.Plan.Releases[0].Sum(), 1e-6);
        Assert.Equal(ReleasePlanner.FinalRuns, result.Outcomes.Length);
    }

    private static double[] CostsOnNewSeeds(ReleaseStudy study, MethodResult result)
    {
        var outcomes = new PlanSimulator(study, threads: 1).Simulate(
            result.Plan.Releases,
            seed: 1_000,
            replications: 300
        );
        return [.. outcomes.Select(outcome => outcome.Cost)];
    }
}
