namespace LineController.Core.Model;

/// <summary>A planned stop of a machine: once, at intervals by the calendar, or after a number of parts.</summary>
/// <remarks>
/// It pauses the part in work. If it falls due during another stop, it follows that one. Times by the calendar count
/// from the plant's start, time between shifts included, and only the working time in them is lost.
/// </remarks>
public sealed record Maintenance
{
    /// <summary>The reason that is given for such a stop.</summary>
    internal const string Reason = "Maintenance";

    /// <summary>How long it lasts, in time units.</summary>
    public required double Takes { get; init; }

    /// <summary>When it first begins. The default is null: after <see cref="Every"/>.</summary>
    public double? From { get; init; }

    /// <summary>The time from one start to the next. The default is null: it is not repeated by the calendar.</summary>
    public double? Every { get; init; }

    /// <summary>
    /// The parts that a server works on between two of these stops. The default is null: it goes by the calendar.
    /// </summary>
    public int? EveryParts { get; init; }

    /// <summary>The id of the crew that it waits for. The default is null: somebody is always free.</summary>
    public string? By { get; init; }

    /// <summary>When it first begins by the calendar. Null if it goes by parts.</summary>
    internal double? FirstStart => EveryParts is null ? From ?? Every : null;
}
