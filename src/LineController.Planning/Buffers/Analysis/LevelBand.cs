namespace LineController.Planning.Buffers.Analysis;

/// <summary>
/// What becomes of a two-machine chain that enters some neighbouring levels of its buffer from one side. The machine
/// that moved it there is up, so it has two phases: first with the other machine up, and second with that one down.
/// </summary>
/// <param name="Through">By phase of entry and of exit: the chance that it leaves on the far side.</param>
/// <param name="Back">The same for the side that it came from.</param>
/// <param name="Time">By phase of entry: how long it stays, on average.</param>
internal readonly record struct Passage(Matrix2 Through, Matrix2 Back, Pair Time);

/// <summary>
/// Neighbouring levels of a buffer that is neither empty nor full. Two bands join into one, so a band of a million
/// levels takes twenty doublings. Nothing is subtracted on the way, and balanced or reliable machines are no special
/// case, as they are in the closed forms.
/// </summary>
internal readonly record struct LevelBand(Passage FromBelow, Passage FromAbove)
{
    /// <summary>The band of no levels.</summary>
    public static LevelBand Empty
    {
        get
        {
            var straightThrough = new Passage(Matrix2.Identity, Back: default, Time: default);
            return new LevelBand(straightThrough, straightThrough);
        }
    }

    /// <summary>This band with another on top of it.</summary>
    public LevelBand Under(in LevelBand upper) =>
        new(Join(FromBelow, FromAbove, upper.FromBelow), Join(upper.FromAbove, upper.FromBelow, FromAbove));

    /// <summary>This many copies of the band, one on another.</summary>
    public LevelBand Repeated(int count)
    {
        var result = Empty;
        var doubled = this;
        for (; count > 0; count /= 2)
        {
            if (count % 2 == 1)
                result = result.Under(doubled);
            if (count > 1)
                doubled = doubled.Under(doubled);
        }
        return result;
    }

    // The chain passes the near band, and may then go back and forth between the two any number of times.
    private static Passage Join(in Passage intoNear, in Passage backIntoNear, in Passage intoFar)
    {
        var roundTrip = intoFar.Back * backIntoNear.Back;
        var outAtNearSide = intoFar.Back * backIntoNear.Through;
        var leaving = intoFar.Through.RowSums + outAtNearSide.RowSums;
        var entriesOfFar = intoNear.Through * roundTrip.ExpectedVisits(leaving);
        var timePerEntry = intoFar.Time + intoFar.Back * backIntoNear.Time;
        return new Passage(
            Through: entriesOfFar * intoFar.Through,
            Back: intoNear.Back + entriesOfFar * outAtNearSide,
            Time: intoNear.Time + entriesOfFar * timePerEntry
        );
    }
}
