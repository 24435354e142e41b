using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace LineController.Twin.Recursion;

/// <summary>
/// Several runs of a serial line under its controller, worked out part by part with no events. This base class is what
/// a reader of the runs sees, whatever the width of the vectors. The recursion is in <see cref="LineRecursion{T}"/>.
/// </summary>
/// <remarks>
/// Call <see cref="RunBlock"/> until it returns false, and after each block read the times of its parts. A time within
/// the window is the event twin's. Of a later one, all that holds is that it is later.
/// </remarks>
internal abstract class LineRecursion
{
    /// <summary>The parts in a block.</summary>
    public const int BlockLength = 32;

    private readonly PartHistory loads;
    private readonly PartHistory finishes;
    private readonly PartHistory deliveries;

    protected LineRecursion(SerialLine line, RunGroup runs, TimeWindow window, int lanes)
    {
        Line = line;
        Runs = runs;
        Window = window;
        loads = new PartHistory(line.LongestLag + BlockLength, line.Stages.Length, lanes);
        finishes = new PartHistory(line.LongestLag + BlockLength, line.Stages.Length, lanes);
        deliveries = new PartHistory(line.HighestWipCap + BlockLength, stages: 1, lanes);
    }

    /// <summary>The most runs that this processor can do side by side.</summary>
    public static int WidestLanes
    {
        get
        {
            if (Vector512.IsHardwareAccelerated)
                return Lanes512.Count;
            return Vector256.IsHardwareAccelerated ? Lanes256.Count : Lanes128.Count;
        }
    }

    public SerialLine Line { get; }

    public RunGroup Runs { get; }

    public TimeWindow Window { get; }

    /// <summary>The first part of the latest block. Parts count from 0, in the order in which they leave.</summary>
    public long BlockStart { get; protected set; } = -BlockLength;

    protected ref readonly PartHistory Loads => ref loads;

    protected ref readonly PartHistory Finishes => ref finishes;

    /// <summary>The last stage's finishes again. A cap on work in process looks much further back at them.</summary>
    protected ref readonly PartHistory Deliveries => ref deliveries;

    /// <param name="start">Null is an empty line with every machine up.</param>
    /// <param name="lanes">2, 4 or 8. The default is the processor's widest. It changes no result.</param>
    public static LineRecursion Begin(
        SerialLine line,
        RunGroup runs,
        TimeWindow window,
        LineStart? start = null,
        int? lanes = null
    )
    {
        var width = lanes ?? WidestLanes;
        ArgumentOutOfRangeException.ThrowIfGreaterThan(runs.Count, width);
        start ??= LineStart.Empty(line);
        return width switch
        {
            8 => new LineRecursion<Lanes512>(line, runs, window, start),
            4 => new LineRecursion<Lanes256>(line, runs, window, start),
            2 => new LineRecursion<Lanes128>(line, runs, window, start),
            _ => throw new ArgumentOutOfRangeException(nameof(lanes)),
        };
    }

    /// <summary>Works out the next block of parts. It does nothing, and returns false, once every run is over.</summary>
    public abstract bool RunBlock();

    /// <summary>The parts in the line integrated over the window, once the runs are over.</summary>
    public abstract double WipArea(int lane);

    /// <summary>How a stage spent the window, once the runs are over.</summary>
    public abstract StageTotals TotalsOf(int stage, int lane);

    /// <summary>When a stage loaded a part of the latest block.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double LoadedAt(long part, int stage, int lane) => Loads.InLane(part, stage, lane);

    /// <summary>When a part of the latest block left the line.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double DeliveredAt(long part, int lane) => Deliveries.InLane(part, 0, lane);

    /// <summary>Adds a stage's loads in the latest block to a count.</summary>
    public void CountLoads(int stage, int lane, CountSampler count) => Count(Loads, stage, lane, count);

    /// <summary>Adds the deliveries in the latest block to a count.</summary>
    public void CountDeliveries(int lane, CountSampler count) => Count(Deliveries, stage: 0, lane, count);

    /// <summary>Adds to a count when each part of the latest block got its place in front of a stage.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void CountBuffered(int stage, int lane, CountSampler buffered)
    {
        var places = Line.Stages[stage].PlacesBefore;
        for (var part = BlockStart; part < BlockStart + BlockLength; part++)
        {
            var placeFreeAt = places is null ? 0 : Loads.InLane(part - places.Value, stage, lane);
            buffered.Add(double.MaxNative(Finishes.InLane(part, stage - 1, lane), placeFreeAt));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Count(PartHistory history, int stage, int lane, CountSampler sampler)
    {
        for (var part = BlockStart; part < BlockStart + BlockLength; part++)
            sampler.Add(history.InLane(part, stage, lane));
    }
}
