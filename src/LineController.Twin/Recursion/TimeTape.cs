using System.Runtime.CompilerServices;
using LineController.Core.Model;
using LineController.Twin.Sampling;

namespace LineController.Twin.Recursion;

/// <summary>The cycle or transport times of one stage for a block of parts, in all lanes.</summary>
internal sealed class TimeTape<TLanes>
    where TLanes : struct, ILanes<TLanes>
{
    private const int Length = LineRecursion.BlockLength;

    private readonly BlockSampler sampler;
    private readonly RandomStream[] streams;
    private readonly long firstPart;

    // By part and then by lane. A constant time has one row, and a mask that leads every part to it.
    private readonly AlignedDoubles times;
    private readonly int rowMask;

    /// <param name="streams">One for each lane that is in use.</param>
    /// <param name="firstPart">Parts before this were past the stage at time zero, and draw nothing.</param>
    public TimeTape(SerialLine line, Distribution distribution, RandomStream[] streams, long firstPart)
    {
        sampler = line.SamplerOf(distribution);
        this.streams = streams;
        this.firstPart = firstPart;
        rowMask = distribution is Distribution.Constant ? 0 : Length - 1;
        times = AlignedDoubles.For<TLanes>(rowMask + 1);
        if (distribution is Distribution.Constant constant)
            times.As<TLanes>() = TLanes.All(constant.Value);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public TLanes Of(long part) => times.As<TLanes>((int)part & rowMask);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void DrawBlock(long blockStart)
    {
        if (rowMask == 0)
            return;

        var firstRow = (int)Math.Clamp(firstPart - blockStart, 0, Length);
        Span<double> drawn = stackalloc double[Length];
        for (var lane = 0; lane < streams.Length; lane++)
        {
            sampler.Fill(drawn[firstRow..], ref streams[lane]);
            for (var row = firstRow; row < Length; row++)
                times[row * TLanes.Count + lane] = drawn[row];
        }
    }
}
