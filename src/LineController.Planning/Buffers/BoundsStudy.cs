using LineController.Core.Files;
using LineController.Core.Model;
using LineController.Twin.Statistics;

namespace LineController.Planning.Buffers;

/// <summary>Alfieri and Matta's experiment: the bounding procedure on many sample paths of one line.</summary>
/// <param name="CycleTimes">By machine.</param>
/// <param name="Lags">How many parts ahead a time buffer can look.</param>
/// <param name="Scales">The factors by which the time buffers are multiplied, each for a row of its own.</param>
internal sealed record BoundsStudy(
    IReadOnlyList<Distribution> CycleTimes,
    int PartCount,
    int WarmupParts,
    double Throughput,
    int Runs,
    int Lags,
    IReadOnlyList<double> Scales
)
{
    private const int MinMachines = 2;
    private const int MaxMachines = 12;
    private const int DefaultRuns = 10;
    private const int DefaultLags = 30;

    public static BoundsStudy Read(InputNode root)
    {
        var fields = root.Fields(
            "version",
            "study",
            "times",
            "parts",
            "warmup",
            "throughput",
            "runs",
            "lags",
            "scales"
        );
        var times = fields.Required("times", "[0.4, 0.5, 0.2]");
        var partCount = fields.Required("parts", "500").Whole(2, 1_000_000);
        if (times.List.Count is < MinMachines or > MaxMachines)
            throw times.Error($"A study has {MinMachines} to {MaxMachines} machines.", "List a time for each.");

        return new BoundsStudy(
            CycleTimes: times.Each(time => time.Interval(TimeUnit.Minute)),
            PartCount: partCount,
            WarmupParts: fields["warmup"]?.Whole(0, partCount - 1) ?? 0,
            Throughput: fields.Required("throughput", "1.7").Positive(),
            Runs: fields["runs"]?.Whole(1, 1_000) ?? DefaultRuns,
            Lags: fields["lags"]?.Whole(1, 200) ?? DefaultLags,
            Scales: fields["scales"]?.Each(scale => scale.Positive()) ?? [1]
        );
    }

    /// <summary>A row for each path and scale. A path that cannot reach the throughput at all gives no rows.</summary>
    public List<BoundsStudyRow> Run(long seed, AllocationSearch search)
    {
        var layout = CreateLayout();
        // The threads take a path each.
        var singleThreaded = search with { Threads = 1 };
        var rowsByPath = ParallelRuns.Times(
            Runs,
            search.Threads,
            number => RunPath(layout, seed, number, singleThreaded),
            search.Cancellation
        );

        // A search that was stopped gives its best so far, which is not the optimum that a study reports.
        search.Cancellation.ThrowIfCancellationRequested();
        return [.. rowsByPath.SelectMany(rows => rows)];
    }

    private Layout CreateLayout()
    {
        var machines = CycleTimes.Select((time, i) => new Machine { Id = $"M{i + 1}", CycleTime = time });
        var plant = Plant.Serial("study", 0, [.. machines.Select(machine => Station.Of(machine))]);
        return new Layout(plant with { Blocking = Blocking.Before });
    }

    private List<BoundsStudyRow> RunPath(Layout layout, long seed, int number, AllocationSearch search)
    {
        var path = PathSampler.Draw(layout, PartCount, seed, number) with { WarmupParts = WarmupParts };
        var line = new SampledLine([path]);
        var space = AllocationSpace.Uniform(path.BufferCount, PartCount - 1);
        var best = search.CreateAllocator(line, space).FindCheapest(Throughput).Places;
        if (best is null)
            return [];
        var timeBuffers = TimeBufferLp.Optimise(path, space.Costs, Throughput, Lags, search.Cancellation);
        if (timeBuffers is null)
            return [];

        var rows = new List<BoundsStudyRow>();
        foreach (var scale in Scales)
        {
            var bounds = PlaceBounds.Derive(path, timeBuffers.ScaledBy(scale));
            var boundedSpace = space with { MinPlaces = bounds.Lower, MaxPlaces = bounds.Upper };
            var bestWithinBounds = search.CreateAllocator(line, boundedSpace).FindCheapest(Throughput).Places;
            var row = new BoundsStudyRow
            {
                Run = number + 1,
                Scale = scale,
                Bounds = bounds,
                AtLower = path.Throughput(bounds.Lower),
                AtUpperLower = path.Throughput([bounds.Upper[0], .. bounds.Lower[1..]]),
                AtLowerUpper = path.Throughput([bounds.Lower[0], .. bounds.Upper[1..]]),
                AtUpper = path.Throughput(bounds.Upper),
                Best = best,
                HeldOptimum = bestWithinBounds?.Sum() == best.Sum(),
            };
            rows.Add(row);
        }
        return rows;
    }
}
