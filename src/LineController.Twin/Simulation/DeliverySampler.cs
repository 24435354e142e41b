using System.Runtime.CompilerServices;
using LineController.Core.Model;

namespace LineController.Twin.Simulation;

/// <summary>The totals of a <see cref="DeliveryLedger"/> at one time.</summary>
internal readonly record struct LedgerReading(long Delivered, double StockArea, double BacklogArea, double ServedTime);

/// <summary>Books the deliveries of a line's only product, and reads the ledger at given times.</summary>
/// <param name="times">In rising order. The reading for one is taken once a later delivery has come.</param>
internal sealed class DeliverySampler(Layout layout, double[] times)
{
    private readonly DeliveryLedger ledger = new(product: 0, layout);
    private int next;
    private double nextTime = times[0];

    /// <summary>By time.</summary>
    public LedgerReading[] Readings { get; } = new LedgerReading[times.Length];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Deliver(double time)
    {
        while (time > nextTime)
            Read();
        if (next < times.Length)
            ledger.Deliver(time);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Read()
    {
        ledger.Advance(nextTime);
        Readings[next] = new LedgerReading(ledger.Delivered, ledger.StockArea, ledger.BacklogArea, ledger.ServedTime);
        next++;
        nextTime = next < times.Length ? times[next] : double.PositiveInfinity;
    }
}
