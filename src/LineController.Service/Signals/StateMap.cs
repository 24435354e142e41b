using LineController.Core.Live;
using static LineController.Core.Live.MachineCondition;

namespace LineController.Service.Signals;

/// <summary>
/// What the values of a state signal mean: the site's own entries, and then a preset's. Idle, starved and blocked are up,
/// or the controller's own holding would look like a failure. No standard draws that line; this one is ours.
/// </summary>
internal sealed class StateMap(string? preset, IReadOnlyDictionary<string, MachineCondition> own)
{
    private static readonly Dictionary<string, Dictionary<string, MachineCondition>> Tables = new()
    {
        ["plain"] = Table((Up, "1 up on running run working idle"), (Down, "0 down off stopped fault faulted error"), (Starved, "starved"), (Blocked, "blocked")),
        ["packml"] = Table(
            (Up, "3 starting 4 idle 5 suspended 6 execute 13 suspending 14 unsuspending 15 resetting 16 completing 17 complete"),
            (Down, "1 clearing 2 stopped 7 stopping 8 aborting 9 aborted 10 holding 11 held 12 unholding")),
        ["machinery"] = Table((Up, "2 notexecuting 3 executing"), (Down, "0 notavailable 1 outofservice")),
        ["weihenstephan"] = Table((Down, "1 256 512 1024 2048 4096"), (Blocked, "16 64"), (Starved, "8 32"), (Up, "2 4 128 32768")),
        ["mtconnect"] = Table(
            (Up, "active ready wait programcompleted"),
            (Down, "stopped interrupted feedhold optionalstop programstopped programoptionalstop"),
            (Unknown, "unavailable")),
    };

    public static IReadOnlyCollection<string> Presets => Tables.Keys;

    /// <summary>Null if the value is not mapped. With a map and no preset, only the map counts.</summary>
    public MachineCondition? Meaning(object value)
    {
        var key = SignalValues.Key(value);
        if (own.TryGetValue(key, out var meaning))
            return meaning;
        if (preset is null && own.Count > 0)
            return null;
        var table = Tables[preset ?? "plain"];
        if (table.TryGetValue(key, out meaning))
            return meaning;
        // These are flags, and several can be set. The table has the gravest first.
        return preset == "weihenstephan" && SignalValues.Whole(value) is > 0 and var flags
            ? table.Where(flag => (flags & long.Parse(flag.Key, provider: null)) != 0).Select(flag => (MachineCondition?)flag.Value).FirstOrDefault()
            : null;
    }

    private static Dictionary<string, MachineCondition> Table(params (MachineCondition Meaning, string Values)[] rows) =>
        rows.SelectMany(row => row.Values.Split(' '), (row, value) => (value, row.Meaning)).ToDictionary();
}
