using System.Diagnostics;
using LineController.Core.Model;
using LineController.Planning.Buffers;
using LineController.Twin.Statistics;

namespace LineController.Benchmarks;

/// <summary>
/// Times the buffer planner on lines of like machines with exponential times. That is the hard case, as no buffer
/// matters more than another.
/// </summary>
internal static class BufferBenchmark
{
    private const int LongPathParts = 10_000;

    private static readonly TimeSpan Minute = TimeSpan.FromMinutes(1);

    /// <param name="lengths">The numbers of machines of the lines that are to be proved optimal.</param>
    public static int Run(int[] lengths)
    {
        var scorecard = new Scorecard();
        CompareRecursions(scorecard);
        CompareWithMilp(scorecard);
        ProveLongLines(scorecard, lengths);
        return scorecard.ExitCode;
    }

    private static void CompareRecursions(Scorecard scorecard)
    {
        const int Machines = 10;
        const int WarmupRounds = 2;
        const int MeasuredRounds = 10;
        const int CallsPerRound = 200;
        const double MillionCells = Machines * LongPathParts / 1e6;

        var path = DrawPath(Machines, LongPathParts);
        var recursion = new VectorRecursion(path);
        int[] places = [.. Enumerable.Repeat(6, path.BufferCount)];
        int[] alternatives = [.. Enumerable.Repeat(7, path.BufferCount)];
        int[] bufferOfLane = [.. Enumerable.Range(0, VectorRecursion.LaneCount)];
        var makespans = new double[VectorRecursion.LaneCount];

        // Both are the seconds for one allocation.
        var scalar = new List<double>();
        var vector = new List<double>();
        for (var round = 0; round < WarmupRounds + MeasuredRounds; round++)
        {
            var scalarPass = SecondsPerCall(CallsPerRound, () => path.Makespan(places));
            var vectorPass = SecondsPerCall(CallsPerRound, () =>
                recursion.AddMakespans(places, alternatives, bufferOfLane, makespans)
            );
            if (round < WarmupRounds)
                continue;
            scalar.Add(scalarPass);
            vector.Add(vectorPass / VectorRecursion.LaneCount);
        }

        Console.WriteLine($"Million cells a second: scalar {Speed(scalar)}, vector {Speed(vector)}");
        var speedUp = scalar.Zip(vector, (slow, fast) => slow / fast).Average();
        scorecard.AtLeast("The vector recursion against the scalar one", speedUp, 4);

        static string Speed(List<double> seconds)
        {
            var speed = Estimate.Of(seconds.Select(time => MillionCells / time));
            return $"{speed.Mean:0} ± {speed.HalfWidth:0}";
        }
    }

    private static void CompareWithMilp(Scorecard scorecard)
    {
        const double Target = 0.75;
        var path = DrawPath(machineCount: 4, partCount: 200);
        var space = AllocationSpace.Uniform(path.BufferCount, maxPlaces: 9);

        var stopwatch = Stopwatch.StartNew();
        var byMilp = AllocationMilp.FindCheapest(path, space, Target, 10 * Minute);
        var milpSeconds = stopwatch.Elapsed.TotalSeconds;
        var defaultSeconds = SecondsPerCall(200, () => FindByDefaultMethod());

        var milpPlaces = byMilp.Places!.Sum();
        var defaultPlaces = FindByDefaultMethod().Places!.Sum();
        Console.WriteLine(
            $"4 machines, 200 parts: the MILP finds {milpPlaces} places in {milpSeconds:0.0} s, "
                + $"the default {defaultPlaces} in {1e3 * defaultSeconds:0.00} ms"
        );
        var agree = byMilp.IsProven && milpPlaces == defaultPlaces;
        scorecard.AtLeast("The default method against the MILP", agree ? milpSeconds / defaultSeconds : 0, 100);

        Allocation FindByDefaultMethod() =>
            SearchOn(threads: 1).CreateAllocator(new SampledLine([path]), space).FindCheapest(Target);
    }

    private static void ProveLongLines(Scorecard scorecard, int[] lengths)
    {
        const double Target = 0.8;
        var longestProved = 0;
        foreach (var machineCount in lengths)
        {
            var stopwatch = Stopwatch.StartNew();
            var line = new SampledLine([DrawPath(machineCount, LongPathParts)]);
            var space = AllocationSpace.Uniform(line.BufferCount, LongPathParts - 1);
            var found = SearchOn(Environment.ProcessorCount).CreateAllocator(line, space).FindCheapest(Target);

            // Each buffer's capacity is one more than its places.
            var capacity = found.Places!.Sum() + line.BufferCount;
            var lowerBound = found.LowerBound + line.BufferCount;
            Console.WriteLine(
                $"{machineCount} machines, {LongPathParts:N0} parts: capacity {capacity}, at least {lowerBound}, "
                    + $"after {stopwatch.Elapsed.TotalSeconds:0.0} s"
            );
            if (found.IsProven)
                longestProved = machineCount;
        }
        scorecard.AtLeast("The longest line proved optimal in a minute", longestProved, 10);
    }

    private static AllocationSearch SearchOn(int threads) => new(Minute, threads, CancellationToken.None);

    private static SamplePath DrawPath(int machineCount, int partCount)
    {
        var stations = Enumerable
            .Range(1, machineCount)
            .Select(i => Station.Of(new Machine { Id = $"M{i}", CycleTime = new Distribution.Exponential(1) }));
        var plant = Plant.Serial("line", 0, [.. stations]) with { Blocking = Blocking.Before };
        return PathSampler.Draw(new Layout(plant), partCount, seed: 1, number: 0);
    }

    private static double SecondsPerCall(int calls, Action work)
    {
        var stopwatch = Stopwatch.StartNew();
        for (var i = 0; i < calls; i++)
            work();
        return stopwatch.Elapsed.TotalSeconds / calls;
    }
}
