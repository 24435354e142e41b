using System.Runtime.CompilerServices;

namespace LineController.Twin.Recursion;

/// <summary>Counts events that come in order of time, and notes the count at given times.</summary>
/// <param name="times">In rising order. The figures for one are set once a later event has come.</param>
internal sealed class CountSampler(double[] times)
{
    private long count;
    private int next;

    /// <summary>By time: the events up to and including it.</summary>
    public long[] Counts { get; } = new long[times.Length];

    /// <summary>By time: the count of the events since the time before, integrated up to it.</summary>
    public double[] AreasOfNew { get; } = new double[times.Length];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(ReadOnlySpan<double> events)
    {
        var counted = 0;
        for (; next < times.Length; next++)
        {
            var sampleAt = times[next];
            var area = 0.0;
            for (; counted < events.Length && events[counted] <= sampleAt; counted++)
                area += sampleAt - events[counted];
            AreasOfNew[next] += area;
            if (counted == events.Length)
                break;
            Counts[next] = count + counted;
        }
        count += events.Length;
    }
}
