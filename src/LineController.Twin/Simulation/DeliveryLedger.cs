using System.Runtime.CompilerServices;
using LineController.Core.Model;
using LineController.Twin.Statistics;

namespace LineController.Twin.Simulation;

/// <summary>One product's deliveries against its demand, with stock and backlog integrated exactly over time.</summary>
/// <remarks>The integrals reach up to the last <see cref="Advance"/>, and stay zero where there is no demand.</remarks>
internal sealed class DeliveryLedger(int product, Layout layout)
{
    private readonly CumulativeCurve demand = layout.Demand[product];
    private readonly bool hasDemand = !layout.Demand[product].IsZero;
    private readonly List<OrderCompletion> completions = [];
    private OrderBook.Entry? openOrder = layout.Orders.After(product, 0);
    private CumulativeCurve.Piece demandPiece = layout.Demand[product].Pieces[0];
    private double demandPieceEnd = layout.Demand[product].EndOf(0);
    private double integratedUntil;

    public long Delivered { get; private set; }

    /// <summary>The finished stock integrated over time.</summary>
    public double StockArea { get; private set; }

    /// <summary>The backlog integrated over time.</summary>
    public double BacklogArea { get; private set; }

    /// <summary>The time with no backlog.</summary>
    public double ServedTime { get; private set; }

    /// <summary>The parts that the demand rate asked for in that time.</summary>
    public double Filled { get; private set; }

    /// <summary>The orders that are out, in working time.</summary>
    public IReadOnlyList<OrderCompletion> Completions => completions;

    /// <summary>Where the flow times of delivered parts go. Null while they are not wanted.</summary>
    public FlowTimeHistogram? FlowTimes { get; set; }

    public bool HasOpenOrders => openOrder is not null;

    public double Demanded(double now) => demand.At(now);

    /// <summary>Counts a finished part. The result is true if it completes the product's last order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Deliver(double now)
    {
        if (hasDemand)
            Advance(now);
        Delivered++;
        if (openOrder is null || Delivered < openOrder.Total)
            return false;

        CompleteOpenOrder(now);
        return !HasOpenOrders;
    }

    /// <summary>Brings the integrals up to this time.</summary>
    public void Advance(double now)
    {
        if (!hasDemand)
            return;

        while (demandPieceEnd <= now)
        {
            Integrate(demandPieceEnd);
            var nextPiece = demand.IndexAt(demandPieceEnd);
            demandPiece = demand.Pieces[nextPiece];
            demandPieceEnd = demand.EndOf(nextPiece);
        }
        Integrate(now);
    }

    private void CompleteOpenOrder(double now)
    {
        completions.Add(new OrderCompletion(openOrder!.Order, now));
        openOrder = openOrder.Next;
    }

    // Between deliveries the surplus falls in a straight line. The area above zero is stock, and that below is backlog.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Integrate(double until)
    {
        var surplusBefore = Delivered - demandPiece.At(integratedUntil);
        var surplusAfter = Delivered - demandPiece.At(until);
        var span = until - integratedUntil;
        var timeInStock = TimeInStock(surplusBefore, surplusAfter, span);
        var timeInBacklog = span - timeInStock;

        StockArea += timeInStock * (surplusBefore + double.MaxNative(surplusAfter, 0)) / 2;
        BacklogArea -= timeInBacklog * (double.MinNative(surplusBefore, 0) + surplusAfter) / 2;
        ServedTime += timeInStock;
        Filled += demandPiece.Rate * timeInStock;
        integratedUntil = until;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double TimeInStock(double surplusBefore, double surplusAfter, double span)
    {
        if (surplusAfter >= 0)
            return span;
        if (surplusBefore <= 0)
            return 0;
        return span * surplusBefore / (surplusBefore - surplusAfter);
    }
}
