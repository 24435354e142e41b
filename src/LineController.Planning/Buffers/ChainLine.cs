using System.Collections.Concurrent;
using LineController.Planning.Buffers.Analysis;

namespace LineController.Planning.Buffers;

/// <summary>
/// A flow line that is evaluated by its Markov chain. What is proved on it holds for the line itself.
/// </summary>
internal sealed class ChainLine(ExponentialLine line) : FlowLine
{
    // A chain of this effort is solved in about a tenth of a second.
    private const double MostEffort = 2e8;
    private const double SecondsAtMostEffort = 0.1;

    private readonly ConcurrentDictionary<string, double> knownThroughputs = [];

    public override int BufferCount => line.BufferCount;

    public override double SecondsPerProbe => SecondsAtMostEffort * (BufferCount + 1);

    /// <summary>Whether the chain of these places is small enough to be solved many times over.</summary>
    public bool IsSmall(int[] places) => line.EffortFor(places) <= MostEffort;

    public override double Throughput(int[] places) =>
        knownThroughputs.GetOrAdd(string.Join(' ', places), _ => line.Throughput(places));

    public override ProbeResult Probe(int[] places, int[] alternatives)
    {
        var changed = alternatives.Select((size, buffer) => UpperBound(AllocationSpace.With(places, buffer, size)));
        return new ProbeResult([.. changed, UpperBound(places)]);
    }

    public override FlowLine Relax(int firstBuffer, int bufferCount, long maxTotalPlaces) =>
        bufferCount == BufferCount ? this : new ChainLine(line.Slice(firstBuffer, bufferCount));

    // A proof probes corners that are far larger than any answer. A bound only makes it split them once more.
    private double UpperBound(int[] places) => IsSmall(places) ? Throughput(places) : line.TopThroughput;
}
