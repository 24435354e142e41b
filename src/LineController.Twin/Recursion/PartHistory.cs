using System.Numerics;
using System.Runtime.CompilerServices;

namespace LineController.Twin.Recursion;

/// <summary>A time for each of the latest parts, at each stage and in each lane. Newer parts overwrite older.</summary>
/// <remarks>A part from before the first has the time zero, so it holds nothing back.</remarks>
internal readonly struct PartHistory
{
    private readonly AlignedDoubles times;
    private readonly int stages;
    private readonly int lanes;

    // The number of parts kept is a power of two, so this mask finds a part's row.
    private readonly int rowMask;

    /// <param name="parts">The least number of parts to keep.</param>
    public PartHistory(long parts, int stages, int lanes)
    {
        var rows = (int)BitOperations.RoundUpToPowerOf2((ulong)parts);
        this.stages = stages;
        this.lanes = lanes;
        rowMask = rows - 1;
        times = new AlignedDoubles(rows * stages * lanes);
    }

    /// <summary>Copies the times of consecutive parts at one stage out of one lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void CopyLane(long firstPart, int stage, int lane, Span<double> copy)
    {
        // The JIT keeps a local copy in registers.
        var history = this;
        for (var i = 0; i < copy.Length; i++)
            copy[i] = history.times[history.IndexOf(firstPart + i, stage) * history.lanes + lane];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref TLanes At<TLanes>(long part, int stage)
        where TLanes : struct, ILanes<TLanes> => ref times.As<TLanes>(IndexOf(part, stage));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int IndexOf(long part, int stage) => ((int)part & rowMask) * stages + stage;
}
