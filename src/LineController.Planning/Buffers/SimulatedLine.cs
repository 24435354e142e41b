using System.Collections.Concurrent;
using LineController.Twin.Statistics;

namespace LineController.Planning.Buffers;

/// <summary>
/// A flow line that is evaluated by the twin. That is slower than the paper's recursion, but holds for what that leaves
/// out, such as failures on the calendar, scrap, servers, batches and transport.
/// </summary>
/// <param name="runs">Every allocation is judged on these.</param>
/// <param name="firstBuffer">The first of the buffers that an allocation is for. All others are unlimited.</param>
internal sealed class SimulatedLine(LineTwin twin, TwinRuns runs, int firstBuffer, int bufferCount) : FlowLine
{
    // A sub-line costs the twin as much to run as the whole line, so a line this short is sooner searched whole.
    private const int MaxBuffersOfShortLine = 5;

    // A search often comes back to the same allocation, and a run takes long.
    private readonly ConcurrentDictionary<string, IReadOnlyList<double>> knownThroughputs = [];

    public SimulatedLine(LineTwin twin, TwinRuns runs)
        : this(twin, runs, firstBuffer: 0, twin.BufferCount) { }

    public TwinRuns Runs => runs;

    public override int BufferCount => bufferCount;

    public override int MaxSubLineLength => bufferCount <= MaxBuffersOfShortLine ? 1 : int.MaxValue;

    public override bool CanProve => BufferPlanFeatures.AllowProof(twin.Layout);

    public override bool IsMonotone => runs.Warmup == 0;

    public override double SecondsPerProbe => twin.SecondsFor(runs) * (bufferCount + 1);

    public override double Throughput(int[] places) => ByRun(places).Average();

    /// <summary>The throughput of each run.</summary>
    public IReadOnlyList<double> ByRun(int[] places) => ByRun(places, twin.Threads);

    public override ProbeResult Probe(int[] places, int[] alternatives)
    {
        var throughputs = ParallelRuns.Times(bufferCount + 1, twin.Threads, changed =>
        {
            var variant = changed < bufferCount ? AllocationSpace.With(places, changed, alternatives[changed]) : places;
            return ByRun(variant, threads: 1).Average();
        });
        return new ProbeResult(throughputs);
    }

    public override FlowLine Relax(int firstBuffer, int bufferCount, long maxTotalPlaces) =>
        bufferCount == BufferCount ? this : SubLine(firstBuffer, bufferCount);

    private SimulatedLine SubLine(int offset, int length) => new(twin, runs, firstBuffer + offset, length);

    private IReadOnlyList<double> ByRun(int[] places, int threads) =>
        knownThroughputs.GetOrAdd(string.Join(' ', places), _ => twin.Run(OfWholeLine(places), runs, threads));

    private int[] OfWholeLine(int[] places)
    {
        var all = new int[twin.BufferCount];
        Array.Fill(all, UnlimitedPlaces);
        places.CopyTo(all, firstBuffer);
        return all;
    }
}
