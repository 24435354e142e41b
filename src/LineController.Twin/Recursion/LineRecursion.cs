using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace LineController.Twin.Recursion;

/// <summary>
/// Several runs of a serial line under its controller, worked out part by part with no events. This base class is what
/// a reader of the runs sees, whatever the width of the vectors. The recursion is in <see cref="LineRecursion{T}"/>.
/// </summary>
/// <remarks>
/// Parts are worked out in blocks, and only the latest are kept. A time up to the end of the window is the event
/// twin's. Of a later one, all that holds is that it is later.
/// </remarks>
internal abstract class LineRecursion
{
    /// <summary>The parts in a block. It is a power of two.</summary>
    public const int BlockLength = 32;

    private readonly PartHistory loads;
    private readonly PartHistory finishes;
    private readonly PartHistory deliveries;

    protected LineRecursion(SerialLine line, RunGroup runs, TimeWindow window, LineStart start, int lanes)
    {
        Line = line;
        Runs = runs;
        Window = window;
        PartsAtStart = start.PartsBeyond(0) + (start.Stages[0].HoldsPart ? 1 : 0);
        loads = new PartHistory(line.LongestLag + BlockLength, line.Stages.Length, lanes);
        finishes = new PartHistory(line.LongestLag + BlockLength, line.Stages.Length, lanes);
        deliveries = new PartHistory(line.HighestWipCap + BlockLength, stages: 1, lanes);
    }

    /// <summary>Is given when each part of the latest block entered the line in one lane, and when it left.</summary>
    public delegate void BlockReader(int lane, ReadOnlySpan<double> entries, ReadOnlySpan<double> deliveries);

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

    /// <summary>Turn it off for a run that is not asked for <see cref="TotalsOf"/>, to make it quicker.</summary>
    public bool BooksStages { get; set; } = true;

    /// <summary>How many parts were in the line at time zero. They are the first to leave.</summary>
    public long PartsAtStart { get; }

    /// <summary>The first part of the latest block. Parts count from 0, in the order in which they leave.</summary>
    public long BlockStart { get; protected set; } = -BlockLength;

    protected ref readonly PartHistory Loads => ref loads;

    protected ref readonly PartHistory Finishes => ref finishes;

    /// <summary>The last stage's finishes again. A cap on work in process looks much further back at them.</summary>
    protected ref readonly PartHistory Deliveries => ref deliveries;

    /// <param name="start">Null is the line's initial WIP, with every machine up.</param>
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
        start ??= LineStart.Initial(line);
        return width switch
        {
            8 => new LineRecursion<Lanes512>(line, runs, window, start),
            4 => new LineRecursion<Lanes256>(line, runs, window, start),
            2 => new LineRecursion<Lanes128>(line, runs, window, start),
            _ => throw new ArgumentOutOfRangeException(nameof(lanes)),
        };
    }

    /// <summary>Runs until every lane is past the window, and shows each block of each lane to the reader.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void RunToEnd(BlockReader read, CancellationToken cancellation)
    {
        Span<double> enteredAt = stackalloc double[BlockLength];
        Span<double> deliveredAt = stackalloc double[BlockLength];
        while (RunBlock())
        {
            cancellation.ThrowIfCancellationRequested();
            for (var lane = 0; lane < Runs.Count; lane++)
            {
                CopyLoads(stage: 0, lane, enteredAt);
                Deliveries.CopyLane(BlockStart, stage: 0, lane, deliveredAt);
                read(lane, enteredAt, deliveredAt);
            }
        }
    }

    /// <summary>The parts in the line integrated over the window, once the runs are over.</summary>
    public abstract double WipArea(int lane);

    /// <summary>How a stage spent the window, once the runs are over.</summary>
    public abstract StageTotals TotalsOf(int stage, int lane);

    /// <summary>When a stage loaded each part of the latest block. It is zero for loads before the start.</summary>
    public void CopyLoads(int stage, int lane, Span<double> times) => Loads.CopyLane(BlockStart, stage, lane, times);

    /// <summary>When each part of the latest block got its place in the buffer in front of a stage.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void CopyBufferEntries(int stage, int lane, Span<double> times)
    {
        Finishes.CopyLane(BlockStart, stage - 1, lane, times);
        if (Line.Stages[stage].PlacesBefore is not { } places)
            return;

        Span<double> placeFreeAt = stackalloc double[BlockLength];
        Loads.CopyLane(BlockStart - places, stage, lane, placeFreeAt);
        for (var i = 0; i < times.Length; i++)
            times[i] = double.MaxNative(times[i], placeFreeAt[i]);
    }

    /// <summary>Works out the next block of parts. Once every run is over, it only returns false.</summary>
    protected abstract bool RunBlock();
}
