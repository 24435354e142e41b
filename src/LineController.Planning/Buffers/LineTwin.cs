using LineController.Core.Model;
using LineController.Twin.Recursion;
using LineController.Twin.Simulation;

namespace LineController.Planning.Buffers;

/// <summary>Runs of the twin. Allocations that are judged on the same ones meet the same times and failures.</summary>
/// <param name="Horizon">It includes the warm-up.</param>
internal sealed record TwinRuns(double Horizon, double Warmup, int Count, long Seed)
{
    /// <summary>A run that ends just before a part leaves makes this much less.</summary>
    public double OnePart => 1 / (Horizon - Warmup);
}

/// <summary>The twin of a serial plant that runs flat out, with any places in its buffers.</summary>
internal sealed class LineTwin
{
    // This fills the widest vectors of two cores.
    private const int RunsPerMeasurement = 16;

    // What a part-operation costs on one core. These plan the work, so they must not follow the computer.
    private const double SecondsOnRecursion = 4e-9;
    private const double SecondsOnEvents = 40e-9;

    // One unit of effort: this long on one core, or this many parts if that is sooner.
    private const double SecondsPerEffort = 0.6;
    private const double MostPartsPerEffort = 1e7;

    // A line with much space takes long to fill, and may have this many times the effort for that.
    private const double MostStretch = 8;
    private const double LeastWarmupShare = 0.05;
    private const double MostWarmupShare = 0.4;

    private readonly double secondsPerTime;

    public LineTwin(Plant plant, int threads)
    {
        Threads = threads;

        // Under push, with no demand, orders or calendar to hold it back.
        var push = new ControlSettings { Policy = Policy.Push };
        var withoutDemand = new Layout(plant).Steady(0);
        var withoutSizes = withoutDemand.Stations.Select(station => station with { Buffer = null });
        Layout = new Layout(withoutDemand with { Control = push, Stations = [.. withoutSizes] });
        Capacity = new CapacityAnalysis(Layout);
        Stations = [.. Layout.Operations.Skip(1).Select(operation => withoutDemand.Stations[operation.Station])];

        var secondsPerOperation = SerialLine.For(Layout, push) is null ? SecondsOnEvents : SecondsOnRecursion;
        secondsPerTime = secondsPerOperation * Simulator.OperationsPerTime(Layout);
    }

    /// <summary>The plant with unlimited buffers.</summary>
    public Layout Layout { get; }

    public CapacityAnalysis Capacity { get; }

    /// <summary>The stations that have a buffer in front, in flow order and with the sizes of the line file.</summary>
    public IReadOnlyList<Station> Stations { get; }

    public int BufferCount => Stations.Count;

    public int Threads { get; }

    /// <summary>An allocation, by the id of the station that each buffer is in front of.</summary>
    public Dictionary<string, int> PlacesByStation(int[] places) =>
        Stations.Select(station => station.Id).Zip(places).ToDictionary();

    public double SecondsFor(TwinRuns runs) => secondsPerTime * runs.Horizon * runs.Count;

    /// <summary>
    /// For roughly how long a line that starts empty delivers less than it will. Its buffers and machines fill from
    /// what the machines can make beyond that.
    /// </summary>
    public double TimeToFill(int[] places, double expected)
    {
        const double LeastSpareShare = 1e-3;
        var spareRate = Math.Max(Capacity.TopThroughput - expected, LeastSpareShare * Capacity.TopThroughput);
        return places.Where(size => size < FlowLine.UnlimitedPlaces).Sum(size => (size + 1) / spareRate);
    }

    /// <summary>Runs that measure the long-run throughput of a line with about these places.</summary>
    /// <param name="expected">Roughly what it makes.</param>
    /// <param name="effort">One unit takes about a third of a second on two cores.</param>
    public TwinRuns PlanRuns(int[] places, double expected, double effort, long seed)
    {
        var timePerEffort = Math.Min(SecondsPerEffort / secondsPerTime, MostPartsPerEffort / Capacity.TopThroughput);
        var affordable = effort * timePerEffort / RunsPerMeasurement;
        var timeToFill = TimeToFill(places, expected);
        var horizon = Math.Clamp(timeToFill / MostWarmupShare, affordable, MostStretch * affordable);
        var warmup = Math.Clamp(timeToFill, LeastWarmupShare * horizon, MostWarmupShare * horizon);
        return new TwinRuns(horizon, warmup, RunsPerMeasurement, seed);
    }

    /// <summary>The throughput of each run.</summary>
    public IReadOnlyList<double> Run(int[] places, TwinRuns runs, int threads)
    {
        var limited = PlacesByStation(places).Where(buffer => buffer.Value < FlowLine.UnlimitedPlaces);
        var options = new SimulationOptions
        {
            Horizon = runs.Horizon,
            Warmup = runs.Warmup,
            Replications = runs.Count,
            Seed = runs.Seed,
            Threads = threads,
        };
        try
        {
            return Simulator.Simulate(Layout.Plant.WithBuffers(limited.ToDictionary()), options).Throughputs;
        }
        catch (DeadlockException)
        {
            // With too few places to gather a batch, the line makes nothing in the long run.
            return new double[runs.Count];
        }
    }
}
