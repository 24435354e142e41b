using System.Runtime.CompilerServices;
using LineController.Core.Model;

namespace LineController.Twin.Recursion;

/// <summary>
/// When one stage's hedging point lets it load each part: once demand has passed the parts that it has loaded before,
/// less the hedging point. On a serial line, that is all that the controller's rates and staircase come to.
/// </summary>
internal sealed class PermitClock(CumulativeCurve demand, double hedgingPoint, double surplusAtStart)
{
    // Demand that has stopped is past a number of parts only if it is further than this, as in the controller.
    private const double RoundingError = 1e-9;

    // The piece of the demand curve in which the last permit fell.
    private int piece;

    /// <summary>The times for consecutive parts. One is infinite if demand never gets that far.</summary>
    /// <param name="firstPart">Counted from 0. Each call must go on from the one before.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fill(long firstPart, Span<double> times)
    {
        if (double.IsPositiveInfinity(hedgingPoint))
        {
            times.Clear();
            return;
        }

        var filled = FillFromPiece(firstPart, times);
        while (filled < times.Length && piece < demand.Pieces.Length - 1)
        {
            piece++;
            filled += FillFromPiece(firstPart + filled, times[filled..]);
        }
        times[filled..].Fill(double.PositiveInfinity);
    }

    // Returns how many of the permits fall within the present piece.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int FillFromPiece(long firstPart, Span<double> times)
    {
        var (from, total, rate) = demand.Pieces[piece];
        var end = demand.EndOf(piece);
        var demandedBefore = total - surplusAtStart;
        var timePerPart = 1 / rate;
        for (var i = 0; i < times.Length; i++)
        {
            var demandToCome = firstPart + i - hedgingPoint - demandedBefore;
            var time = rate > 0 ? from + demandToCome * timePerPart : (demandToCome < -RoundingError ? 0 : end);
            if (time >= end)
                return i;
            times[i] = time;
        }
        return times.Length;
    }
}
