using LineController.Core.Model;

namespace LineController.Core.Files;

/// <summary>
/// Reads what keeps a machine from working: its failures, its maintenance, and the crews that it waits for.
/// </summary>
internal sealed class UpkeepReader(TimeUnit unit, ShiftCalendar? calendar, IReadOnlyList<Crew> crews)
{
    public static readonly string[] Keys =
    [
        "mttf",
        "mttr",
        "failures",
        "maintenance",
        "repairedBy",
        "setUpBy",
        "operatedBy",
        "operatorTime",
    ];

    // Of crews in a plant, and of failure modes or planned stops for one machine.
    private const int MaxEntries = 200;
    private const int MaxModeIdLength = 200;
    private const int MaxParts = 1_000_000_000;

    public static List<Crew> ReadCrews(InputNode? node)
    {
        var ids = new IdRules("crew");
        return node is null ? [] : Limited(node).Each(ReadCrew);

        Crew ReadCrew(InputNode entry)
        {
            var fields = entry.Fields("id", "size");
            var id = ids.Declare(fields.Required("id", "fitters"));
            return new Crew(id, fields.Required("size", "2").Whole(1, StationReader.MaxServers));
        }
    }

    /// <summary>The machine with what these fields say of its upkeep.</summary>
    public Machine Read(Machine machine, InputFields fields)
    {
        if (fields["operatorTime"] is { } time && fields["operatedBy"] is null)
            throw time.Error(
                "operatorTime is given without operatedBy.",
                "Name the crew, such as 'operatedBy: operators'."
            );

        return machine with
        {
            Failures = fields["failures"] is { } modes ? ReadModes(modes, fields) : ReadFailures(fields),
            Maintenance = fields["maintenance"] is { } stops ? ReadMaintenance(stops) : [],
            RepairedBy = ReadCrewId(fields["repairedBy"]),
            SetUpBy = ReadCrewId(fields["setUpBy"]),
            OperatedBy = ReadCrewId(fields["operatedBy"]),
            OperatorTime = fields["operatorTime"]?.PositiveTime(unit),
        };
    }

    private static InputNode Limited(InputNode list)
    {
        if (list.List.Count > MaxEntries)
            throw list.Error($"{list.Name} has more than {MaxEntries} entries.", "Take similar ones together.");

        return list;
    }

    private string? ReadCrewId(InputNode? node)
    {
        if (node is not null && crews.Count == 0)
            throw node.Error(
                $"There is no crew {node.Quoted}.",
                "List it at the top, such as 'crews: [{id: fitters, size: 1}]'."
            );

        return node?.OneOf([.. crews.Select(crew => crew.Id)], "crew");
    }

    private Failures? ReadFailures(InputFields fields)
    {
        if (fields["mttf"] is not { } mttf)
            return null;
        if (fields["mttr"] is not { } mttr)
            throw mttf.Error("mttf is given without mttr.", "Add the mean time to repair, such as 'mttr: 2min'.");

        return new Failures(mttf.Interval(unit), mttr.Interval(unit));
    }

    private Failures? ReadModes(InputNode list, InputFields machine)
    {
        if ((machine["mttf"] ?? machine["mttr"]) is { } single)
            throw single.Error($"{single.Name} stands beside failures.", "List it as one of the failures, with an id.");

        var ids = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        var modes = Limited(list).Each(entry => ReadMode(entry.Fields("id", "mttf", "mttr"), ids));
        return modes.Count == 0 ? null : Failures.OfModes(modes);
    }

    // The id is a reason for a stop, which may be any text. It goes into no topic.
    private FailureMode ReadMode(InputFields fields, HashSet<string> ids)
    {
        var id = fields.Required("id", "jam");
        if (id.Text.Length > MaxModeIdLength || string.IsNullOrWhiteSpace(id.Text))
            throw id.BadValue($"Use 1 to {MaxModeIdLength} characters.");
        if (!ids.Add(id.Text))
            throw id.Error($"The failure {id.Quoted} is listed twice.", "Give each its own id.");

        var timeToFail = fields.Required("mttf", "10h").Interval(unit);
        return new FailureMode(id.Text, timeToFail, fields.Required("mttr", "5min").Interval(unit));
    }

    private List<Maintenance> ReadMaintenance(InputNode list)
    {
        var stops = Limited(list).Each(ReadStop);
        if (stops.Sum(stop => stop.Takes / stop.Every ?? 0) >= 1)
            throw list.Error(
                "This maintenance leaves no time for work.",
                "every is the time from one start to the next."
            );

        return stops;
    }

    private Maintenance ReadStop(InputNode node)
    {
        var fields = node.Fields("every", "everyParts", "takes", "from", "to", "by");
        var from = ReadMoment(fields["from"]);
        var every = fields["every"]?.PositiveTime(unit);
        var everyParts = fields["everyParts"]?.Whole(1, MaxParts);
        var goesByCalendar = from is not null || every is not null;
        if (goesByCalendar == everyParts is not null)
        {
            throw node.Error(
                "Maintenance goes either by the calendar or by parts.",
                "Write {every: 1w, takes: 2h}, {from: 8h, to: 10h} or {everyParts: 500, takes: 10min}."
            );
        }

        return new Maintenance
        {
            From = from,
            Every = every,
            EveryParts = everyParts,
            Takes = ReadLength(fields, from),
            By = ReadCrewId(fields["by"]),
        };
    }

    private double ReadLength(InputFields fields, double? from)
    {
        if (fields["to"] is not { } end)
            return fields.Required("takes", "2h").PositiveTime(unit);
        if (from is null || fields["takes"] is not null)
            throw end.Error("to needs from, and takes the place of takes.", "Give from and to, or takes.");

        var length = ReadMoment(end)!.Value - from.Value;
        return length > 0
            ? length
            : throw end.Error("This maintenance does not end after it begins.", "Check from and to.");
    }

    private double? ReadMoment(InputNode? node) =>
        node is null ? null : CalendarReader.ReadTimeSinceStart(node, calendar, unit);
}
