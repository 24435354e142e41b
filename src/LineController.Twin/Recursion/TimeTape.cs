using System.Runtime.CompilerServices;
using LineController.Core.Model;
using LineController.Twin.Sampling;

namespace LineController.Twin.Recursion;

/// <summary>The cycle or transport times of one stage, part after part, drawn ahead for all lanes.</summary>
internal sealed class TimeTape<TLanes>
    where TLanes : struct, ILanes<TLanes>
{
    private const int Length = BlockSampler.BlockLength;

    private readonly BlockSampler sampler;
    private readonly RandomStream[] streams;

    // By part and then by lane. A constant time has one row, which is read again and again.
    private readonly AlignedDoubles times;
    private readonly int rowsPerPart;
    private int next;

    /// <param name="streams">One for each lane that is in use.</param>
    public TimeTape(SerialLine line, Distribution distribution, RandomStream[] streams)
    {
        sampler = line.SamplerOf(distribution);
        this.streams = streams;
        if (distribution is Distribution.Constant constant)
        {
            times = AlignedDoubles.For<TLanes>(1);
            times.As<TLanes>() = TLanes.All(constant.Value);
            return;
        }

        times = AlignedDoubles.For<TLanes>(Length);
        rowsPerPart = 1;
        next = Length;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref readonly TLanes Next()
    {
        if (next == Length)
            DrawAhead();
        ref var time = ref times.As<TLanes>(next);
        next += rowsPerPart;
        return ref time;
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private void DrawAhead()
    {
        Span<double> drawn = stackalloc double[Length];
        for (var lane = 0; lane < streams.Length; lane++)
        {
            sampler.Fill(drawn, ref streams[lane]);
            for (var part = 0; part < Length; part++)
                times[part * TLanes.Count + lane] = drawn[part];
        }
        next = 0;
    }
}
