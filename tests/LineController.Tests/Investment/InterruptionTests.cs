using LineController.Planning.Investment.Evaluation;
using LineController.Planning.Investment.Optimisation;
using static LineController.Tests.Investment.CapacityStudies;

namespace LineController.Tests.Investment;

public sealed class InterruptionTests : IDisposable
{
    private static readonly GeneticSettings Genetic = new(Seed: 1, Population: 12, Generations: 10);

    private readonly TempFolder folder = new();
    private readonly CancellationTokenSource interruption = new();

    public void Dispose()
    {
        folder.Dispose();
        interruption.Dispose();
    }

    [Theory]
    [InlineData("Induction")]
    [InlineData("Enumerate")]
    [InlineData("Marginal")]
    [InlineData("Genetic")]
    public void An_interrupted_search_gives_its_best_so_far_and_does_not_call_it_exact(string search)
    {
        var kind = Enum.Parse<SearchKind>(search);
        var evaluator = InterruptibleEvaluator(TwoStations, DedicatedOrFlexible);

        var found = new CapacitySearch(evaluator, progress: _ => interruption.Cancel()).Run(kind, Genetic);

        Assert.True(interruption.IsCancellationRequested);
        Assert.Equal(new Optimality(kind, IsExact: false, Bound: null, Gap: null), found.Optimality);
        var again = EvaluatorFor(evaluator.Study).Evaluate(found.Front[0].Plan);
        Assert.Null(again.BrokenLimit);
        Assert.Equal(again.Cost, found.Front[0].Cost);
    }

    [Fact]
    public void An_induction_that_is_interrupted_after_its_simulations_says_how_far_it_is_from_a_bound()
    {
        // There are so few configurations that the first report of progress comes after the last of them.
        var evaluator = InterruptibleEvaluator(CutAndPack, WorthWaiting);

        var found = new CapacitySearch(evaluator, progress: _ => interruption.Cancel()).Run(
            SearchKind.Induction,
            Genetic
        );

        var leastCost = new CapacityBruteForce(EvaluatorFor(evaluator.Study)).LeastCost(isAdaptive: false);
        var bound = found.Optimality.Bound!.Value;
        Assert.False(found.Optimality.IsExact);
        Assert.InRange(bound, 0.8 * leastCost, leastCost);
        Assert.Equal(1 - bound / found.Front[0].Cost.Total, found.Optimality.Gap!.Value, 1e-12);
    }

    [Fact]
    public void An_interruption_before_any_plan_keeps_the_limits_is_not_taken_for_a_no()
    {
        var evaluator = InterruptibleEvaluator(TwoStations, $"{DedicatedOrFlexible}\nbudget: 1");
        var search = new CapacitySearch(evaluator, progress: _ => interruption.Cancel());

        Assert.Throws<OperationCanceledException>(() => search.Run(SearchKind.Induction, Genetic));
    }

    [Fact]
    public void An_interrupted_adaptive_search_keeps_what_it_has_gained()
    {
        var evaluator = InterruptibleEvaluator(CutAndPack, WorthWaiting);
        var found = new CapacitySearch(evaluator).Run(SearchKind.Induction, Genetic);

        var search = new AdaptiveSearch(evaluator, progress: _ => interruption.Cancel());
        var adaptive = search.Run(found.Front[0].Plan, found.Optimality)!;

        Assert.False(adaptive.Optimality.IsExact);
        var cost = EvaluatorFor(evaluator.Study, isAdaptive: true).Evaluate(adaptive.Plan).Cost.Total;
        Assert.True(cost < found.Front[0].Cost.Total);
    }

    [Fact]
    [Trait("Tier", "Slow")]
    public async Task The_command_prints_its_best_so_far_and_keeps_its_checkpoint()
    {
        // The generations are far too many to finish, so the signal always finds the search at work.
        var study = Repository.Path("config", "studies", "valvetrain-high-uncertainty.yaml");
        string[] command = ["plan", "capacity", study, "--json", "--generations", "100000"];
        var dataFolder = Directory.CreateDirectory(folder["data"]);

        using var first = Child.Linectl(command, ("XDG_DATA_HOME", dataFolder.FullName));
        await Check.Eventually(
            "some plans are simulated",
            () => Task.FromResult(BytesIn(dataFolder)),
            bytes => bytes > 400_000
        );
        await first.Signal("TERM");

        Assert.Equal(0, first.ExitCode);
        Assert.True((bool)first.Json["interrupted"]!);
        Assert.False((bool)first.Json["exact"]!);
        Assert.True(first.Json["front"]![0]!.Number("costHalfWidth") > 0);

        using var second = Child.Linectl(command, ("XDG_DATA_HOME", dataFolder.FullName));
        await second.Logs("Going on from");
    }

    private static long BytesIn(DirectoryInfo directory) =>
        directory.EnumerateFiles("*.checkpoint", SearchOption.AllDirectories).Sum(file => file.Length);

    private InvestmentEvaluator InterruptibleEvaluator(string line, string study) =>
        new(new PlantEvaluator(LoadStudy(line, study), seed: 1), threads: 2, isAdaptive: false, interruption.Token);
}
