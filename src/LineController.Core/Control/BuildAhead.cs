using LineController.Core.Model;

namespace LineController.Core.Control;

/// <summary>A stretch of time over which the parts to build ahead change at one rate.</summary>
/// <param name="Parts">How many there are as it begins.</param>
/// <param name="For">The next stretch in which the line cannot keep up. Null while nothing is built ahead.</param>
internal readonly record struct AheadPiece(double From, double To, double Parts, double Rate, LoadStretch? For)
{
    public static AheadPiece None { get; } = new(0, double.PositiveInfinity, 0, 0, null);

    public double At(double time) => Parts + Rate * (time - From);
}

/// <summary>
/// How many parts of one product have to be made before they are demanded, because the line cannot keep up with a peak
/// or through a planned stop. They are made as late as its pace allows.
/// </summary>
/// <remarks>
/// With demand D, that is the most by which D(s) - D(t) exceeds what the line makes from now, t, to any later time s.
/// It depends on the time and the line file alone, so there is nothing to save.
/// </remarks>
/// <param name="pace">
/// The parts per time unit that the line is counted on for, while nothing is planned to stop.
/// </param>
internal sealed class BuildAhead(KnownLoad load, double pace)
{
    // A pace below the demand that holds for ever would ask for a stock without end.
    private const double LeastMarginOfPace = 1.02;

    // Stops repeat for ever, so the pieces are worked out one span at a time. They are in order of time.
    private readonly List<AheadPiece> pieces = [];
    private long spanNumber = -1;

    /// <summary>Null if the settings or the plant leave nothing to build ahead for.</summary>
    public static BuildAhead? For(int product, Layout layout, ControlSettings settings)
    {
        if (!settings.LookAhead.TryGetValue(layout.Plant.Products[product].Id, out var pace))
            return null;

        var load = new KnownLoad(layout, product);
        return load.HasChanges ? new BuildAhead(load, pace) : null;
    }

    public AheadPiece PieceAt(double time)
    {
        time = Math.Max(time, 0);

        // The division can round across the end of a span.
        var number = (long)(time / load.Span);
        if (time < number * load.Span)
            number--;
        else if (time >= (number + 1) * load.Span)
            number++;

        if (number > 0 && !load.Repeats)
            return AheadPiece.None;
        if (number != spanNumber)
            WorkOutSpan(number);

        var low = 0;
        var high = pieces.Count - 1;
        while (low < high)
        {
            var middle = (low + high) / 2;
            if (pieces[middle].To <= time)
                low = middle + 1;
            else
                high = middle;
        }
        return pieces[low];
    }

    // It goes backwards in time, from the end of the span after this one.
    private void WorkOutSpan(long number)
    {
        var end = (number + 1) * load.Span;
        var later = load.Between(end, (number + 2) * load.Span);
        var usablePace = Math.Max(pace, LeastMarginOfPace * KnownLoad.PaceToKeepUp(later));

        spanNumber = number;
        pieces.Clear();
        var parts = 0.0;
        LoadStretch? cause = null;
        foreach (var stretch in load.Between(number * load.Span, end).Concat(later).Reverse())
        {
            var gain = usablePace * stretch.Capacity - stretch.Demand;
            if (gain < 0)
                cause = stretch;

            var beginsAt = gain > 0 ? Math.Max(stretch.To - parts / gain, stretch.From) : stretch.From;
            var wasIdle = beginsAt > stretch.From;
            parts = wasIdle ? 0 : Math.Max(parts - gain * stretch.Length, 0);
            if (beginsAt < stretch.To)
                pieces.Add(new AheadPiece(beginsAt, stretch.To, parts, gain, cause));
            if (wasIdle)
            {
                pieces.Add(new AheadPiece(stretch.From, beginsAt, Parts: 0, Rate: 0, For: null));
                cause = null;
            }
        }
        pieces.Reverse();
    }
}
