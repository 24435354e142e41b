namespace LineController.Planning.Buffers;

/// <summary>
/// A flow line that is evaluated by the recursion, on one or more sample paths. Its throughput is all their parts over
/// all their time.
/// </summary>
internal sealed class SampledLine : FlowLine
{
    private const double SecondsPerCell = 4e-9;

    private readonly VectorRecursion[] recursions;
    private readonly double countedParts;

    // True for the relaxation of a line with a warm-up. Its throughput is an upper bound, and not that of its paths.
    private readonly bool isUpperBound;

    public SampledLine(IReadOnlyList<SamplePath> paths)
        : this(paths, [.. paths.Select(path => new VectorRecursion(path))], isUpperBound: false) { }

    private SampledLine(IReadOnlyList<SamplePath> paths, VectorRecursion[] recursions, bool isUpperBound)
    {
        Paths = paths;
        this.recursions = recursions;
        this.isUpperBound = isUpperBound;
        countedParts = paths.Sum(path => path.CountedParts);
    }

    public IReadOnlyList<SamplePath> Paths { get; }

    public override int BufferCount => Paths[0].BufferCount;

    public override bool IsMonotone => isUpperBound || !HasWarmup;

    public override double SecondsPerProbe =>
        SecondsPerCell * Paths.Sum(path => path.Times.Length) * (BufferCount / VectorRecursion.LaneCount + 1);

    private bool HasWarmup => Paths[0].WarmupParts > 0;

    public override double Throughput(int[] places)
    {
        if (isUpperBound)
            return Probe(places, places).Unchanged;
        return countedParts / Paths.Sum(path => path.Makespan(places));
    }

    public override ProbeResult Probe(int[] places, int[] alternatives)
    {
        // The first lane is for the allocation itself. Each buffer whose alternative differs gets one more.
        var changedBuffers = Enumerable.Range(0, BufferCount).Where(buffer => alternatives[buffer] != places[buffer]);
        int[] bufferOfLane = [VectorRecursion.NoBuffer, .. changedBuffers];

        var makespans = new double[bufferOfLane.Length];
        for (var first = 0; first < bufferOfLane.Length; first += VectorRecursion.LaneCount)
        {
            var lanes = first..Math.Min(first + VectorRecursion.LaneCount, bufferOfLane.Length);
            foreach (var recursion in recursions)
                recursion.AddMakespans(places, alternatives, bufferOfLane.AsSpan(lanes), makespans.AsSpan(lanes));
        }

        var throughputs = new double[BufferCount + 1];
        Array.Fill(throughputs, countedParts / makespans[0]);
        for (var lane = 1; lane < bufferOfLane.Length; lane++)
            throughputs[bufferOfLane[lane]] = countedParts / makespans[lane];
        return new ProbeResult(throughputs);
    }

    public override FlowLine Relax(int firstBuffer, int bufferCount, long maxTotalPlaces)
    {
        var isWholeLine = bufferCount == BufferCount;
        var paths = isWholeLine ? Paths : [.. Paths.Select(path => path.Slice(firstBuffer, bufferCount + 1))];
        if (!HasWarmup)
            return isWholeLine ? this : new SampledLine(paths);

        var maxPartsInLine = maxTotalPlaces + BufferCount + 1;
        var hasLastMachine = firstBuffer + bufferCount == BufferCount;
        var bounding = paths.Select(path => VectorRecursion.FromEndOfWarmup(path, maxPartsInLine, hasLastMachine));
        return new SampledLine(paths, [.. bounding], isUpperBound: true);
    }
}
