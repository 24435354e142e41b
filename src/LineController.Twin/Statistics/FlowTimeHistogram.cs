using System.Runtime.CompilerServices;

namespace LineController.Twin.Statistics;

/// <summary>The flow times of any number of parts, in little memory. Its percentiles are good to 0.8%.</summary>
/// <remarks>
/// A time's bin is the leading bits of its double, so each doubling has 128 bins whatever the time unit. A bin keeps
/// the sum of its times, which makes a percentile exact where they are all the same.
/// </remarks>
internal sealed class FlowTimeHistogram
{
    private const int BitsDropped = 52 - 7;
    private const int SpareBins = 128;

    // Anything shorter is rounding, and would only stretch the range of the bins.
    private const double Shortest = 1e-12;

    private Bin[] bins = [];
    private int firstBin;

    public long Count => bins.Sum(bin => bin.Count);

    /// <summary>NaN while there is no time.</summary>
    public double Mean => bins.Sum(bin => bin.Sum) / Count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(double time)
    {
        var number = (int)(BitConverter.DoubleToInt64Bits(double.MaxNative(time, Shortest)) >> BitsDropped);
        if ((uint)(number - firstBin) >= (uint)bins.Length)
            WidenTo(number);

        ref var bin = ref bins[number - firstBin];
        bin.Count++;
        bin.Sum += time;
    }

    /// <summary>The time that this share of the parts did not exceed. There must be at least one.</summary>
    public double Percentile(double share)
    {
        var partsToPass = Math.Max(share * Count, 1);
        foreach (var bin in bins)
        {
            partsToPass -= bin.Count;
            if (partsToPass <= 0)
                return bin.Sum / bin.Count;
        }

        throw new InvalidOperationException("There is no flow time.");
    }

    private void WidenTo(int number)
    {
        if (bins.Length == 0)
            firstBin = number;

        var first = Math.Min(firstBin, number - SpareBins);
        var end = Math.Max(firstBin + bins.Length, number + SpareBins);
        var widened = new Bin[end - first];
        bins.CopyTo(widened, firstBin - first);
        bins = widened;
        firstBin = first;
    }

    private record struct Bin(long Count, double Sum);
}
