using System.Runtime.CompilerServices;
using LineController.Core.Model;

namespace LineController.Core.Control;

/// <summary>One product's account: the parts demanded, released and delivered since control began.</summary>
/// <param name="schedule">The demand by rate.</param>
/// <param name="releases">Null unless raw parts come by a schedule.</param>
/// <param name="buildAhead">Null unless parts are built ahead of peaks and planned stops.</param>
internal sealed class DemandAccount(CumulativeCurve schedule, CumulativeCurve? releases, BuildAhead? buildAhead = null)
{
    private const double RoundingError = 1e-9;

    // Demand is a straight line from this point, until the schedule next changes.
    private double anchoredAt;
    private double demandedAtAnchor;
    private double aimAtAnchor;

    // The parts of released orders that are not yet demanded, the rate at which they come to be, and when that ends.
    private double orderedAheadAtAnchor;
    private double orderPace;
    private double ordersEndAt = double.PositiveInfinity;

    // One over the pace. It is kept because a division for every part would show in the twin's speed.
    private double timePerPart;

    /// <summary>Parts demanded per time unit, as of now.</summary>
    public double Rate { get; private set; }

    /// <summary>The rate of <see cref="AimAt"/>: what an operation on its hedging point has to make.</summary>
    public double Pace { get; private set; }

    /// <summary>What is being built ahead, as of now.</summary>
    public AheadPiece Ahead { get; private set; } = AheadPiece.None;

    /// <summary>True if only what is ordered is started.</summary>
    public bool IsMadeToOrder { get; init; }

    /// <summary>Raw parts released so far, by a schedule or for orders. Infinite where they never run out.</summary>
    public double Released { get; set; } = double.PositiveInfinity;

    /// <summary>
    /// The delivered parts that orders have had their chance of. A count that is taken back leaves it.
    /// </summary>
    public long Credited { get; set; }

    public long Delivered { get; set; }

    /// <summary>For a product that is made to order: the delivered parts that no order was there to take.</summary>
    public long Spare { get; set; }

    public double NextChangeOfRate { get; private set; }

    /// <summary>When the rate next changes, or raw parts are released.</summary>
    public double NextChange { get; private set; }

    /// <summary>The parts demanded by this time.</summary>
    public double At(double now) => demandedAtAnchor + Rate * (now - anchoredAt);

    /// <summary>The same with the parts to build ahead. It is what hedging points are measured from.</summary>
    public double AimAt(double now) => aimAtAnchor + Pace * (now - anchoredAt);

    /// <summary>
    /// When the aim goes past this many parts, at the present pace. The staircase compares these times and not the
    /// amounts, so that a timer set for a step never fires a rounding error short of it.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double TimeWhenPast(double parts)
    {
        if (Pace > 0)
            return anchoredAt + (parts - aimAtAnchor) * timePerPart;

        var isPastAlready = aimAtAnchor > parts + RoundingError;
        return isPastAlready ? double.NegativeInfinity : double.PositiveInfinity;
    }

    /// <summary>The parts of released orders that are not yet demanded at this time.</summary>
    public double OrderedAhead(double now) =>
        now >= ordersEndAt ? 0 : Math.Max(orderedAheadAtAnchor - orderPace * (now - anchoredAt), 0);

    /// <summary>Follows the schedule from here on, with this much demanded so far.</summary>
    public void Resume(double now, double demanded, double orderedAhead)
    {
        var piece = schedule.IndexAt(now);
        var hasOrdersAhead = orderedAhead > 0;
        anchoredAt = now;
        demandedAtAnchor = demanded;
        orderedAheadAtAnchor = orderedAhead;
        ordersEndAt = hasOrdersAhead ? now + orderedAhead / orderPace : double.PositiveInfinity;
        Rate = schedule.Pieces[piece].Rate + (hasOrdersAhead ? orderPace : 0);

        Ahead = buildAhead?.PieceAt(now) ?? AheadPiece.None;
        aimAtAnchor = demanded + Ahead.At(now);
        Pace = Math.Max(Rate + Ahead.Rate, 0);
        timePerPart = 1 / Pace;

        NextChangeOfRate = Math.Min(Math.Min(schedule.EndOf(piece), ordersEndAt), Ahead.To);
        FollowReleases(now);
    }

    /// <summary>Takes up the raw parts that are released by now, and leaves the demand as it is.</summary>
    public void FollowReleases(double now)
    {
        NextChange = NextChangeOfRate;
        if (releases is null)
            return;

        Released = releases.At(now);
        NextChange = Math.Min(NextChange, releases.EndOf(releases.IndexAt(now)));
    }

    /// <summary>Takes up the change that is due.</summary>
    public void FollowSchedule(double now)
    {
        var orderedAhead = OrderedAhead(now);
        var byRate = demandedAtAnchor + schedule.At(now) - schedule.At(anchoredAt);
        Resume(now, byRate + (orderedAheadAtAnchor - orderedAhead), orderedAhead);
    }

    /// <summary>Orders have been released for these parts, or with a negative number, withdrawn.</summary>
    /// <param name="pace">The parts per time unit at which they are to be demanded.</param>
    public void AddOrdered(double now, long parts, double pace)
    {
        var demanded = At(now);
        var orderedAhead = OrderedAhead(now) + parts;
        orderPace = pace;
        Resume(now, demanded + Math.Min(orderedAhead, 0), Math.Max(orderedAhead, 0));
    }

    public ProductState Save() =>
        new(anchoredAt, demandedAtAnchor, Delivered)
        {
            Credited = Credited,
            Spare = Spare,
            OrderedAhead = orderedAheadAtAnchor,
            OrderPace = orderPace,
        };

    public void Restore(ProductState state)
    {
        orderPace = state.OrderPace;
        Resume(state.Since, state.Demanded, state.OrderedAhead);
        Delivered = state.Delivered;
        Spare = state.Spare;
        Credited = state.Credited ?? state.Delivered;
    }
}
