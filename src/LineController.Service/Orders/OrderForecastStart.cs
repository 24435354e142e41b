using LineController.Core.Files;
using LineController.Core.Live;
using LineController.Core.Orders;
using LineController.Twin.Forecasting;

namespace LineController.Service.Orders;

/// <summary>A copy of where a line and its orders stand, for another thread to forecast from.</summary>
/// <param name="Edition">See <see cref="OrderDesk.Edition"/>.</param>
internal sealed record OrderForecastStart(
    OrderSituation WithoutOrders,
    OrderLedger Ledger,
    LineClock Clock,
    long Edition
)
{
    /// <summary>Copies the line's state, or returns null if control has not begun.</summary>
    public static OrderForecastStart? Capture(LiveLine line)
    {
        if (line.Controller is not { } controller)
            return null;

        var situation = OrderSituation.Of(controller);
        var floor = situation.Floor with
        {
            Stalled = [.. Enumerable.Range(0, line.Layout.Machines.Count).Where(machine => StaysDown(line, machine))],
            InMaintenance = line.MachinesInMaintenance(),
            SetUpFor = [.. line.State.Plcs.Select(plc => plc.Watch.Product)],
        };
        return new OrderForecastStart(
            situation with
            {
                Floor = floor,
            },
            line.Orders.Ledger,
            line.Clock,
            line.Orders.Edition
        );
    }

    /// <summary>It takes time for each order, so it is not for the line's own thread.</summary>
    public OrderSituation ToSituation() =>
        WithoutOrders with
        {
            Orders = [.. Ledger.All.Select(Clock.ToQueued).Where(order => order.Remaining > 0)],
        };

    /// <summary>What placing this order would lead to.</summary>
    /// <exception cref="InputException">The line takes no orders for its product.</exception>
    public QuoteView Quote(OrderTerms terms, OrderForecastBudget budget, CancellationToken cancellation)
    {
        if (OrderEdit.ObjectionToProduct(Clock.Layout, terms.Product) is { } objection)
            throw new InputException("the order", null, objection, "");

        var order = new LiveOrder
        {
            Number = long.MaxValue,
            Id = "",
            Terms = terms,
            PlacedAt = 0,
        };
        var quote = OrderForecaster.Quote(ToSituation(), Clock.ToQueued(order), budget, cancellation);
        return QuoteView.Of(quote, this);
    }

    /// <summary>Whether the same machines stand for good in both.</summary>
    public bool HasStallsOf(OrderForecastStart other) =>
        WithoutOrders.Floor.Stalled.SequenceEqual(other.WithoutOrders.Floor.Stalled);

    // The line file says how long a repair takes. Nothing says when someone will see to a jam, or end a hold.
    private static bool StaysDown(LiveLine line, int machine)
    {
        var plc = line.State.Plcs[machine];
        if (line.State.Held || plc.Presumed == ReportedState.Down)
            return true;

        var isInRepair = plc.Condition() == ReportedState.Down && line.Layout.Machines[machine].Failures is not null;
        return MachineView.IsHoldingUp(line, machine) && !isInRepair;
    }
}
