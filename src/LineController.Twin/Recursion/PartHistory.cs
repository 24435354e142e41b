using System.Numerics;
using System.Runtime.CompilerServices;

namespace LineController.Twin.Recursion;

/// <summary>A time for each of the latest parts, at each stage and in each lane. Newer parts overwrite older.</summary>
/// <remarks>A part from before the first has the time zero, so it holds nothing back.</remarks>
internal sealed class PartHistory
{
    private readonly double[] times;
    private readonly int timesPerPart;
    private readonly int lanes;

    // The number of parts kept is a power of two, so this mask finds a part's row.
    private readonly long rowMask;

    /// <param name="parts">The least number of parts to keep.</param>
    public PartHistory(long parts, int stages, int lanes)
    {
        var rows = (long)BitOperations.RoundUpToPowerOf2((ulong)parts);
        this.lanes = lanes;
        timesPerPart = stages * lanes;
        rowMask = rows - 1;
        times = new double[rows * timesPerPart];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double InLane(long part, int stage, int lane) => times[RowOf(part) + stage * lanes + lane];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public TLanes Read<TLanes>(long part, int stage)
        where TLanes : struct, ILanes<TLanes> => TLanes.Load(times, RowOf(part) + stage * TLanes.Count);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write<TLanes>(long part, int stage, TLanes time)
        where TLanes : struct, ILanes<TLanes> => time.Store(times, RowOf(part) + stage * TLanes.Count);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int RowOf(long part) => (int)(part & rowMask) * timesPerPart;
}
