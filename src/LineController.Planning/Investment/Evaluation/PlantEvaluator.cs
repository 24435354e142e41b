using System.Collections.Concurrent;
using LineController.Core.Model;
using LineController.Planning.Search;
using LineController.Twin.Simulation;
using LineController.Twin.Statistics;

namespace LineController.Planning.Investment.Evaluation;

/// <summary>
/// Finds how a set of machines copes with a period's demand, which is Ramos's lower two levels: it runs the demand's
/// orders on the twin, and sizes the buffers for them. Results are cached, and several threads may ask at once.
/// </summary>
/// <param name="replications">How many runs to make. If it is null, as many as the study's precision takes.</param>
/// <param name="isHedged">Whether the plant meets a steady demand under hedging control, instead of orders.</param>
internal sealed class PlantEvaluator(CapacityStudy study, long seed, int? replications = null, bool isHedged = false)
{
    // The sizing of buffers takes a step only if it is this sure of a saving, and the saving is more than rounding.
    private const double SizingConfidence = 0.8;
    private const double LeastRelativeSaving = 1e-9;

    private readonly ConcurrentDictionary<string, Lazy<PlantPerformance>> cache = [];
    private long simulatedCount;

    public CapacityStudy Study => study;

    /// <summary>
    /// Called once with each new result and its key, on any thread, so that a checkpoint can store it.
    /// </summary>
    public Action<string, PlantPerformance>? OnEvaluated { get; set; }

    /// <summary>How many configurations have been put through the twin.</summary>
    public long SimulatedCount => simulatedCount;

    /// <summary>The stations whose buffers are sized for each investment.</summary>
    public IReadOnlyList<Station> SizedStations { get; } =
        study.Operating.SizesBuffers ? [.. new Layout(study.Plant).BufferedStations] : [];

    /// <summary>Puts back a result that <see cref="OnEvaluated"/> gave out in an earlier search.</summary>
    public void Restore(string key, PlantPerformance performance) =>
        cache[key] = new Lazy<PlantPerformance>(performance);

    /// <summary>Whether the result with buffers sized for these machines is in the cache.</summary>
    public bool IsCached(int[] counts, double[] demand) => cache.ContainsKey(CacheKey(counts, demand, buffers: null));

    /// <param name="buffers">The buffers to use. If it is null, they are sized for these machines.</param>
    public PlantPerformance Evaluate(
        int[] counts,
        double[] demand,
        int[]? buffers = null,
        CancellationToken cancellation = default
    )
    {
        var key = CacheKey(counts, demand, buffers);
        return cache.GetOrAdd(key, _ => new Lazy<PlantPerformance>(Compute)).Value;

        PlantPerformance Compute()
        {
            var performance = buffers is null
                ? SimulateWithBestBuffers(counts, demand, cancellation)
                : Simulate(counts, demand, buffers);
            OnEvaluated?.Invoke(key, performance);
            return performance;
        }
    }

    /// <summary>Ramos's equation 23: the cost of the machines and the buffers for as long as the orders take.</summary>
    public double OperatingCost(OrderRun run, int[] buffers)
    {
        var machineCost = 0.0;
        foreach (var (i, entry) in study.Types.Index())
        {
            // A crew is left out, as its pay does not depend on how the orders run.
            if (entry is MachineType type)
                machineCost += type.RunningCost * run.Busy[i] + type.SetupCost * run.Setups[i];
        }

        var bufferCost = study.CostRates.BufferPlace * buffers.Sum() * run.Makespan;
        return machineCost + bufferCost;
    }

    public Plant PlantWith(int[] counts, int[] buffers)
    {
        var sizeByStation = SizedStations.Select(station => station.Id).Zip(buffers).ToDictionary();
        return study.PlantWith(counts).WithBuffers(sizeByStation);
    }

    /// <summary>Checkpoints store these keys, so their format must not change.</summary>
    private string CacheKey(int[] counts, double[] demand, int[]? buffers)
    {
        // Under hedging the rate of the demand matters. For orders, only the parts that are simulated do.
        var demandKey = isHedged ? string.Join(' ', demand) : string.Join(' ', study.Operating.SampleParts(demand));
        var buffersKey = buffers is null ? "best" : string.Join(' ', buffers);
        return $"{string.Join(' ', counts)}|{demandKey}|{buffersKey}";
    }

    private PlantPerformance SimulateWithBestBuffers(int[] counts, double[] demand, CancellationToken cancellation)
    {
        var tried = new Dictionary<string, PlantPerformance>();
        var bestBuffers = SizeBuffers(SimulateOnce);
        return SimulateOnce(bestBuffers);

        PlantPerformance SimulateOnce(int[] buffers)
        {
            cancellation.ThrowIfCancellationRequested();
            var key = string.Join(' ', buffers);
            if (!tried.ContainsKey(key))
                tried[key] = Simulate(counts, demand, buffers);

            return tried[key];
        }
    }

    private int[] SizeBuffers(Func<int[], PlantPerformance> simulate)
    {
        if (SizedStations.Count == 0)
            return [];

        var maxSize = study.Operating.MaxBufferSize!.Value;
        int[] sizesOfLine = [.. SizedStations.Select(station => station.Buffer ?? maxSize)];

        // A part that is on its way to a station needs a place in its buffer.
        int[] minSizes = [.. SizedStations.Select(station => station.Transport is null ? 0 : 1)];

        var search = new HookeJeeves(minSizes, maxSize, (first, second) =>
            IsCheaper(simulate(first), simulate(second))
        );
        return search.Minimise(sizesOfLine);
    }

    private bool IsCheaper(PlantPerformance candidate, PlantPerformance rival)
    {
        // Whatever runs beats a plant that deadlocks.
        if (candidate.Runs.Length == 0 || rival.Runs.Length == 0)
            return candidate.Runs.Length > 0;

        // Runs of the same number have the same random numbers, so they are compared in pairs.
        var candidateCosts = candidate.Runs.Select(run => OperatingCost(run, candidate.Buffers));
        var rivalCosts = Array.ConvertAll(rival.Runs, run => OperatingCost(run, rival.Buffers));
        var difference = Estimate.Of(candidateCosts.Zip(rivalCosts, (a, b) => a - b), SizingConfidence);

        var upperBound = difference.Mean + (difference.HalfWidth ?? 0);
        return upperBound < -LeastRelativeSaving * rivalCosts[0];
    }

    private PlantPerformance Simulate(int[] counts, double[] demand, int[] buffers)
    {
        Interlocked.Increment(ref simulatedCount);
        var simulator = new PeriodSimulator(study, PlantWith(counts, buffers), demand, seed, isHedged);
        try
        {
            return new PlantPerformance(buffers, Replicate(simulator, buffers));
        }
        catch (DeadlockException)
        {
            return new PlantPerformance(buffers, Runs: []);
        }
    }

    private OrderRun[] Replicate(PeriodSimulator simulator, int[] buffers)
    {
        if (simulator.IsDeterministic)
            return [simulator.Run(0)];

        var fewestRuns = replications ?? study.Operating.MinReplications;
        var mostRuns = replications ?? OperatingSettings.MaxReplications;

        // One thread is enough, as the caller evaluates many plants at once.
        const int Threads = 1;
        return ParallelRuns.UntilPrecise(study.Operating.Precision, fewestRuns, mostRuns, Threads, simulator.Run, run =>
            CostOrMakespan(run, buffers)
        );
    }

    /// <summary>The figure whose precision decides the number of runs: the cost or, if all is free, the time.</summary>
    private double CostOrMakespan(OrderRun run, int[] buffers)
    {
        var cost = OperatingCost(run, buffers);
        return cost > 0 ? cost : run.Makespan;
    }
}
