using System.Runtime.CompilerServices;
using LineController.Core.Model;

namespace LineController.Twin.Recursion;

/// <summary>
/// When one stage's hedging point lets it load each part: once demand has passed the parts that it has loaded before,
/// less the hedging point. On a serial line, that is all that the controller's rates and staircase come to.
/// </summary>
internal struct PermitClock
{
    // Demand that has stopped is past a number of parts only if it is further than this, as in the controller.
    private const double RoundingError = 1e-9;

    private readonly CumulativeCurve demand;
    private readonly double hedgingPoint;
    private readonly double surplusAtStart;

    // The piece of the demand curve in which the last permit fell.
    private int piece;
    private double pieceFrom;
    private double pieceEnd;
    private double demandedBeforePiece;
    private double timePerPart;

    public PermitClock(CumulativeCurve demand, double hedgingPoint, double surplusAtStart)
    {
        this.demand = demand;
        this.hedgingPoint = hedgingPoint;
        this.surplusAtStart = surplusAtStart;
        MoveTo(0);
    }

    /// <summary>It is infinite if demand never gets that far. Ask for parts in their order, counted from 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double TimeOf(long part)
    {
        var time = TimeInPiece(part);
        return time < pieceEnd ? time : TimeInLaterPiece(part);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly double TimeInPiece(long part)
    {
        var demandToCome = part - hedgingPoint - demandedBeforePiece;
        if (timePerPart < double.PositiveInfinity)
            return pieceFrom + demandToCome * timePerPart;
        return demandToCome < -RoundingError ? double.NegativeInfinity : double.PositiveInfinity;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private double TimeInLaterPiece(long part)
    {
        while (piece < demand.Pieces.Length - 1)
        {
            MoveTo(piece + 1);
            var time = TimeInPiece(part);
            if (time < pieceEnd)
                return time;
        }
        return double.PositiveInfinity;
    }

    private void MoveTo(int next)
    {
        piece = next;
        pieceFrom = demand.Pieces[next].From;
        pieceEnd = demand.EndOf(next);
        demandedBeforePiece = demand.Pieces[next].Total - surplusAtStart;
        timePerPart = 1 / demand.Pieces[next].Rate;
    }
}
