using System.Runtime.CompilerServices;
using LineController.Core.Model;

namespace LineController.Twin.Recursion;

/// <summary>Up to one time: the parts delivered, stock and backlog integrated, and the time with no backlog.</summary>
/// <param name="Filled">The parts that were demanded in the time with no backlog.</param>
internal readonly record struct SurplusTotals(
    long Delivered,
    double StockArea,
    double BacklogArea,
    double ServedTime,
    double Filled
);

/// <summary>Holds one run's deliveries against demand, and notes the totals at given times.</summary>
/// <param name="times">In rising order. The totals for one are set once a later delivery has come.</param>
internal sealed class SurplusMeter(CumulativeCurve demand, double[] times)
{
    private readonly bool hasDemand = !demand.IsZero;
    private SurplusTotals totals;
    private double integratedUntil;
    private int piece;
    private int nextReading;

    // The next reading or change of demand.
    private double nextStop = Math.Min(times[0], demand.EndOf(0));

    /// <summary>By time.</summary>
    public SurplusTotals[] Readings { get; } = new SurplusTotals[times.Length];

    /// <param name="deliveries">In rising order.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(ReadOnlySpan<double> deliveries)
    {
        while (nextReading < times.Length && deliveries[^1] > nextStop)
        {
            var beforeStop = 0;
            while (deliveries[beforeStop] <= nextStop)
                beforeStop++;
            Deliver(deliveries[..beforeStop]);
            deliveries = deliveries[beforeStop..];
            Stop();
        }
        if (nextReading < times.Length)
            Deliver(deliveries);
    }

    private void Stop()
    {
        // Integrating up to a time is the same as delivering a part then, and taking it back.
        Deliver([nextStop]);
        totals = totals with { Delivered = totals.Delivered - 1 };

        if (nextStop == times[nextReading])
            Readings[nextReading++] = totals;
        else
            piece++;
        if (nextReading < times.Length)
            nextStop = Math.Min(times[nextReading], demand.EndOf(piece));
    }

    // Between deliveries the surplus falls in a straight line. The area above zero is stock, and that below is backlog.
    // Whether it runs out is hard for the processor to predict, so that is worked out with no branch.
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private void Deliver(ReadOnlySpan<double> deliveries)
    {
        if (!hasDemand)
        {
            totals = totals with { Delivered = totals.Delivered + deliveries.Length };
            return;
        }

        var (pieceFrom, demandedBefore, rate) = demand.Pieces[piece];
        var (delivered, stockArea, backlogArea, servedTime, _) = totals;
        var timePerPart = 1 / rate;
        var from = integratedUntil;
        foreach (var until in deliveries)
        {
            var span = until - from;
            var surplusBefore = delivered - (demandedBefore + rate * (from - pieceFrom));
            var surplusAfter = surplusBefore - rate * span;
            var stockLasts = rate > 0 ? surplusBefore * timePerPart : (surplusBefore >= 0 ? span : 0);
            var timeInStock = double.MinNative(double.MaxNative(stockLasts, 0), span);

            stockArea += timeInStock * (surplusBefore + double.MaxNative(surplusAfter, 0)) * 0.5;
            backlogArea -= (span - timeInStock) * (double.MinNative(surplusBefore, 0) + surplusAfter) * 0.5;
            servedTime += timeInStock;
            delivered++;
            from = until;
        }
        var filled = totals.Filled + rate * (servedTime - totals.ServedTime);
        totals = new SurplusTotals(delivered, stockArea, backlogArea, servedTime, filled);
        integratedUntil = from;
    }
}
