using LineController.Planning.Investment.Evaluation;
using LineController.Planning.Investment.Optimisation;
using LineController.Planning.Search;
using static LineController.Tests.Investment.CapacityStudies;

namespace LineController.Tests.Investment;

public sealed class CapacitySearchTests
{
    [Fact]
    [Trait("Tier", "Slow")]
    public void The_genetic_search_reaches_99_percent_of_the_true_fronts_hypervolume_on_each_of_ten_seeds()
    {
        const int MachineSets = 186;
        var study = LoadStudy(TwoStations, DedicatedOrFlexible);
        var evaluator = EvaluatorFor(study);

        var trueFront = new CapacitySearch(evaluator).Enumerate();
        Assert.Equal(MachineSets * MachineSets, new PlanSpace(study, evaluator.Decisions).AllPlans().Count());
        Assert.InRange(trueFront.Count, 8, 1_000);

        // Each set of machines is simulated once for each of the three demands, and no later search adds to that.
        Assert.Equal(3 * MachineSets, evaluator.PlantEvaluator.SimulatedCount);

        var corner = CornerBeyond(trueFront);
        var shares = new List<double>();
        for (var seed = 1; seed <= 10; seed++)
        {
            var front = new CapacitySearch(evaluator).Evolve(
                new GeneticSettings(seed, Population: 40, Generations: 40)
            );
            shares.Add(Hypervolume(front, corner) / Hypervolume(trueFront, corner));
        }

        TestContext.Current.TestOutputHelper!.WriteLine(string.Join(' ', shares));
        Assert.All(shares, share => Assert.InRange(share, 0.99, 1 + 1e-9));
        Assert.Equal(3 * MachineSets, evaluator.PlantEvaluator.SimulatedCount);

        var marginal = new CheapestPlanSearch(evaluator);
        marginal.SearchNearby();
        Assert.Equal(trueFront[0].Cost.Total, marginal.Best!.Cost.Total);
    }

    // Zero machines stand for no plan that keeps the limits.
    [Theory]
    [InlineData("costs: {shortage: 0.1}", 1)]
    [InlineData("limits: {shortfallRisk: 30%}", 1)]
    [InlineData("limits: {shortfallRisk: 10%}", 2)]
    [InlineData("limits: {shortfallRisk: 10%, utilisation: 70%}", 3)]
    [InlineData("costs: {shortage: 900}\nbudget: 1500", 1)]
    [InlineData("limits: {shortfallRisk: 10%}\nbudget: 1500", 0)]
    public void Limits_decide_how_many_machines_there_are(string limits, int machines)
    {
        var study = LoadStudy(
            OneStation,
            $$"""
            period: 100h
            {{limits}}
            catalogue: [{id: S, price: 1000, most: 5}]
            demand: {series: [[{A: 900}], [{A: 800}], [{A: 700}], [{A: 1500}]]}
            """
        );

        var best = new CapacitySearch(EvaluatorFor(study)).Enumerate().Single();

        Assert.Equal(machines, best.BrokenLimit is null ? best.Plan[0] : 0);
    }

    [Theory]
    [Trait("Tier", "Slow")]
    [InlineData("low")]
    [InlineData("high")]
    public async Task Even_a_short_search_of_the_valvetrain_dominates_both_of_the_papers_plans(string uncertainty)
    {
        var study = LoadExample($"valvetrain-{uncertainty}-uncertainty.yaml");
        var evaluator = EvaluatorFor(study);
        var settings = new GeneticSettings(Seed: 1, Population: 30, Generations: 4);

        var front = await Task.Run(() => new CapacitySearch(evaluator).Evolve(settings));

        foreach (var papersPlan in evaluator.EvaluateAll([.. study.GivenPlans.Values]))
            Assert.Contains(front, plan => plan.Score.Dominates(papersPlan.Score));
    }

    /// <summary>The point that is a tenth of a front's range beyond its worst cost and its worst quality.</summary>
    private static ObjectivePair CornerBeyond(List<PlanEvaluation> front)
    {
        var cheapest = front[0].Score;
        var dearest = front[^1].Score;
        return new ObjectivePair(
            dearest.Cost + 0.1 * (dearest.Cost - cheapest.Cost),
            cheapest.Quality + 0.1 * (cheapest.Quality - dearest.Quality)
        );
    }

    /// <summary>The area between a front and a corner, added up in one strip for each plan.</summary>
    private static double Hypervolume(List<PlanEvaluation> front, ObjectivePair corner)
    {
        var area = 0.0;
        var stripTop = corner.Quality;
        foreach (var plan in front)
        {
            area += Math.Max(corner.Cost - plan.Cost.Total, 0) * Math.Max(stripTop - plan.Quality, 0);
            stripTop = Math.Min(plan.Quality, corner.Quality);
        }
        return area;
    }
}
