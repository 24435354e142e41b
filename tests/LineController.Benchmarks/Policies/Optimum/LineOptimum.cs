using System.Diagnostics;
using LineController.Core.Model;
using LineController.Twin.Simulation;
using LineController.Twin.Statistics;

namespace LineController.Benchmarks.Policies.Optimum;

/// <summary>The least cost of a small line, with the evidence that its chain is the plant that the twin runs.</summary>
/// <param name="Seconds">The time that it took to find <paramref name="Best"/>.</param>
/// <param name="InChain">The cost of fixed hedging points in the chain.</param>
/// <param name="InTwin">The cost of the same hedging points in the twin.</param>
internal sealed record LineOptimum(
    ChainSolution Best,
    int States,
    double Seconds,
    ChainSolution InChain,
    Estimate InTwin
)
{
    // The points fall along the line, so that every machine is sometimes held back.
    private const int LastHedgingPoint = 10;
    private const int HedgingPointGap = 3;

    private static readonly SimulationOptions TwinRuns = new()
    {
        Horizon = 500_000,
        Warmup = 2_000,
        Precision = 0.0075,
        MaxReplications = 100,
    };

    /// <summary>How far the twin's cost is above the chain's, in percent.</summary>
    public Estimate Disagreement => new(100 * (InTwin.Mean / InChain.Cost - 1), 100 * InTwin.HalfWidth / InChain.Cost);

    public static LineOptimum Find(Plant plant, Truncation truncation)
    {
        var clock = Stopwatch.StartNew();
        var chain = new LineChain(plant, truncation);
        var best = ValueIteration.Optimise(chain);
        var seconds = clock.Elapsed.TotalSeconds;

        var machinesAfter = Enumerable.Range(0, plant.Stations.Count).Reverse();
        int[] points = [.. machinesAfter.Select(count => LastHedgingPoint + HedgingPointGap * count)];
        var inChain = ValueIteration.Evaluate(chain, points);
        return new LineOptimum(best, chain.States, seconds, inChain, Simulate(plant, points));
    }

    private static Estimate Simulate(Plant plant, int[] points)
    {
        var byMachine = plant.Stations.Index().ToDictionary(pair => pair.Item.Id, pair => (double)points[pair.Index]);
        var control = new ControlSettings { Policy = Policy.BaseStock, HedgingPoint = byMachine };
        return Simulator.Simulate(plant with { Control = control }, TwinRuns).Cost;
    }
}
