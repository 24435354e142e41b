namespace LineController.Planning.Buffers;

/// <summary>
/// A serial line whose throughput is known exactly for any allocation of places: on one fixed sample of random times,
/// or from its Markov chain. It is all that the searches know of a line. Any thread may call it.
/// </summary>
internal abstract class FlowLine
{
    /// <summary>So many places that the buffer is never full.</summary>
    public const int UnlimitedPlaces = 1_000_000;

    public abstract int BufferCount { get; }

    /// <summary>
    /// Whether more places are known never to lower a <see cref="Probe"/> of the relaxed line. Only then can a search
    /// prove its answer.
    /// </summary>
    public virtual bool CanProve => true;

    /// <summary>Whether more places never lower <see cref="Throughput"/> itself.</summary>
    public virtual bool IsMonotone => true;

    /// <summary>The most neighbouring buffers that are worth solving on their own, for a bound.</summary>
    public virtual int MaxSubLineLength => int.MaxValue;

    /// <summary>Roughly how long a <see cref="Probe"/> of every buffer takes on one core. It is not measured.</summary>
    public abstract double SecondsPerProbe { get; }

    public abstract double Throughput(int[] places);

    /// <summary>
    /// Estimates the throughput of an allocation, and of each variant in which one buffer has its alternative size.
    /// With no warm-up the estimates err on the high side, if at all.
    /// </summary>
    public abstract ProbeResult Probe(int[] places, int[] alternatives);

    /// <summary>
    /// A line of some neighbouring buffers alone. Its probes are no lower than this line's throughput with the same
    /// places in those buffers.
    /// </summary>
    /// <param name="maxTotalPlaces">The most places that this whole line may have.</param>
    public abstract FlowLine Relax(int firstBuffer, int bufferCount, long maxTotalPlaces);
}
