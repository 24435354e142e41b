using System.Runtime.CompilerServices;

namespace LineController.Twin.Recursion;

/// <summary>Counts events that come in order of time, and notes the count at given times.</summary>
/// <param name="times">In rising order. The figures for one are set once a later event has come.</param>
internal sealed class CountSampler(double[] times)
{
    private long count;
    private double area;
    private int next;
    private double nextTime = times[0];

    /// <summary>By time: the events up to and including it.</summary>
    public long[] Counts { get; } = new long[times.Length];

    /// <summary>By time: the count of the events since the time before, integrated up to it.</summary>
    public double[] AreasOfNew { get; } = new double[times.Length];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(double time)
    {
        while (time > nextTime)
            TakeSample();
        count++;
        area += nextTime - time;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void TakeSample()
    {
        Counts[next] = count;
        AreasOfNew[next] = area;
        area = 0;
        next++;
        nextTime = next < times.Length ? times[next] : double.PositiveInfinity;
    }
}
