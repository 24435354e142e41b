using LineController.Planning.Investment.Evaluation;
using LineController.Planning.Investment.Induction;
using LineController.Planning.Investment.Optimisation;
using static LineController.Tests.Investment.CapacityStudies;

namespace LineController.Tests.Investment;

public sealed class InductionTests
{
    public static TheoryData<int> Seeds => [.. Enumerable.Range(1, 20)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void The_fixed_and_the_adaptive_plan_equal_brute_force(int seed)
    {
        var study = new RandomCapacityStudy(seed).Draw();
        foreach (var isAdaptive in new[] { false, true })
        {
            var evaluator = EvaluatorFor(study, isAdaptive);
            var leastCost = new CapacityBruteForce(evaluator).LeastCost(isAdaptive);

            // The induction is tried alone too, as the search would make up for a miss by enumerating.
            var induced = BackwardInduction.Solve(evaluator, AllOptions(evaluator), maxSteps: long.MaxValue);
            var search = new CheapestPlanSearch(evaluator);
            search.Search();

            Assert.Equal(leastCost, induced.Bound, 1e-6);
            Assert.Equal(leastCost, CostIfAllowed(induced.Plan is { } plan ? evaluator.Evaluate(plan) : null), 1e-6);
            Assert.Equal(leastCost, CostIfAllowed(search.Best), 1e-6);
            Assert.True(search.Optimality.IsExact);
        }
    }

    // The limit can be kept only by a second machine, and the budget pays for one.
    [Fact]
    public void Limits_that_no_plan_keeps_are_proved_so_and_the_nearest_plan_is_given()
    {
        var study = LoadStudy(
            OneStation,
            """
            period: 100h
            budget: 1500
            limits: {shortfallRisk: 10%}
            catalogue: [{id: S, price: 1000, most: 5}]
            demand: {tree: [{A: 900, then: [{probability: 50%, A: 1900}, {probability: 50%, A: 500}]}]}
            """
        );
        var search = new CheapestPlanSearch(EvaluatorFor(study));

        search.Search();

        Assert.Equal([1, 2], search.Best!.Plan);
        Assert.Equal("budget", search.Best.BrokenLimit);
        Assert.True(search.Optimality.IsExact);
    }

    // Each station needs a machine for every 1,000 parts, and the crew a member for every 1,500.
    [Fact]
    public void The_marginal_search_grows_equally_slow_stations_and_their_crew_together()
    {
        var study = LoadStudy(
            """
            line: shop
            control: {policy: push}
            products: [{id: A}]
            crews: [{id: hands, size: 1}]
            machines:
              - {id: M1, cycleTime: 6, operatedBy: hands, operatorTime: 1}
              - {id: M2, cycleTime: 6, operatedBy: hands, operatorTime: 1}
              - {id: M3, cycleTime: 6, operatedBy: hands, operatorTime: 1}
              - {id: M4, cycleTime: 6, operatedBy: hands, operatorTime: 1}
            """,
            """
            period: 100h
            costs: {shortage: 20}
            operations: {parts: 300}
            catalogue:
              - {id: M1, price: 1000}
              - {id: M2, price: 1000}
              - {id: M3, price: 1000}
              - {id: M4, price: 1000}
              - {id: hands, price: 4000}
            demand: {tree: [{A: 4800}]}
            """
        );
        var search = new CheapestPlanSearch(EvaluatorFor(study));

        search.SearchNearby();

        Assert.Equal([5, 5, 5, 5, 4], search.Best!.Plan);
    }

    [Fact]
    public void An_induction_that_runs_out_of_steps_claims_no_more_than_is_true()
    {
        var study = LoadStudy(
            OneStation,
            """
            period: 100h
            finance: {interest: 10%, keeps: 60%, ageing: 30%}
            costs: {shortage: 7}
            operations: {parts: 60}
            catalogue: [{id: S, price: 9000, runningCost: 10/h, most: 4}]
            demand: {series: [[{A: 1900}, {A: 3500}, {A: 900}, {A: 2600}, {A: 3900}, {A: 1400}, {A: 3300}]]}
            """
        );
        var evaluator = EvaluatorFor(study);
        var leastCost = new CapacityBruteForce(evaluator).LeastCost(isAdaptive: false);
        var options = AllOptions(evaluator);

        var results = Enumerable
            .Range(0, 20)
            .Select(bits => BackwardInduction.Solve(evaluator, options, 1L << bits))
            .ToList();

        Assert.All(results, result => Assert.InRange(result.Bound, 1, leastCost + 1e-6));
        Assert.All(results.Where(result => result.IsExact), result => Assert.Equal(leastCost, result.Bound, 1e-6));
        Assert.False(results[0].IsExact);
        Assert.True(results[^1].IsExact);

        // With too few steps for the ages, there are still enough for the counts.
        var withoutAges = results.Last(result => !result.IsExact).Plan!;
        Assert.InRange(evaluator.Evaluate(withoutAges).Cost.Total / leastCost, 1 - 1e-9, 1.05);
    }

    [Fact]
    public void The_marginal_search_finds_two_changes_that_pay_only_together_but_claims_no_proof()
    {
        var search = new CheapestPlanSearch(EvaluatorFor(LoadStudy(CutAndPack, WorthWaiting), isAdaptive: true));

        search.SearchNearby();

        Assert.Equal([2, 0, 1, 1, 0, 1, 2, 1, 2], search.Best!.Plan);
        Assert.Equal(new Optimality(SearchKind.Marginal, IsExact: false, Bound: null, Gap: null), search.Optimality);
    }

    [Fact]
    public void Under_a_limit_on_quality_the_induction_gives_a_bound_and_the_plan_keeps_the_limit()
    {
        var study = LoadStudy(TwoStations, DedicatedOrFlexible.Replace("most: 2", "most: 1"));
        var front = new CapacitySearch(EvaluatorFor(study)).Enumerate();
        var dearer = front[front.Count / 2];
        var limited = study with { Limits = study.Limits with { Quality = dearer.Quality } };
        var evaluator = EvaluatorFor(limited);

        var induced = BackwardInduction.Solve(evaluator, AllOptions(evaluator), maxSteps: long.MaxValue);
        var search = new CheapestPlanSearch(evaluator);
        search.Search();

        Assert.Equal(front[0].Cost.Total, induced.Bound, 1e-6);
        Assert.Equal(dearer.Cost.Total, CostIfAllowed(search.Best), 1e-6);
        Assert.Equal(SearchKind.Enumerate, search.Optimality.Search);
    }

    [Fact]
    public void The_genetic_search_starts_from_the_cheapest_plan_and_does_not_call_its_front_exact()
    {
        var evaluator = EvaluatorFor(LoadStudy(TwoStations, DedicatedOrFlexible.Replace("most: 2", "most: 1")));
        var noBreeding = new GeneticSettings(Seed: 1, Population: 4, Generations: 0);

        var found = new CapacitySearch(evaluator).Run(SearchKind.Genetic, noBreeding);

        var leastCost = new CapacitySearch(evaluator).Enumerate()[0].Cost.Total;
        Assert.Equal(leastCost, found.Front[0].Cost.Total);
        Assert.Equal(new Optimality(SearchKind.Genetic, IsExact: false, leastCost, Gap: 0), found.Optimality);
    }

    private static List<DecisionOption>[] AllOptions(InvestmentEvaluator evaluator)
    {
        var configurations = new PlanSpace(evaluator.Study, evaluator.Decisions).AllConfigurations();
        return new OptionEvaluator(evaluator).Evaluate(Enumerable.Repeat(configurations, evaluator.Decisions.Count));
    }

    private static double CostIfAllowed(PlanEvaluation? plan) =>
        plan is { BrokenLimit: null } ? plan.Cost.Total : double.PositiveInfinity;
}
