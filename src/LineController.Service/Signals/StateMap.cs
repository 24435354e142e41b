using LineController.Core.Files;
using LineController.Core.Live;

namespace LineController.Service.Signals;

/// <summary>What the values of a state signal mean: the site's own entries first, and then a preset's.</summary>
internal sealed class StateMap(string? preset, IReadOnlyDictionary<string, ReportedState> entries)
{
    private const string DefaultPreset = "plain";

    /// <summary>
    /// For a state that is given by flags: what it is when none stands. A machine that waits for a permit does not run,
    /// so that is up unless the site says otherwise.
    /// </summary>
    public ReportedState WithNoFlag { get; init; } = ReportedState.Up;

    /// <param name="withNoFlag">Null leaves it as it is by default.</param>
    public static StateMap OfFlags(ReportedState? withNoFlag) =>
        new(preset: null, new Dictionary<string, ReportedState>()) { WithNoFlag = withNoFlag ?? ReportedState.Up };

    public static ReportedState Meaning(StateFlag flag) =>
        flag switch
        {
            StateFlag.Fault => ReportedState.Down,
            StateFlag.Setup => ReportedState.Setup,
            StateFlag.Blocked => ReportedState.Blocked,
            StateFlag.Starved => ReportedState.Starved,
            _ => ReportedState.Up,
        };

    /// <summary>Null if the value is not mapped. With entries and no preset, only the entries count.</summary>
    public ReportedState? Meaning(object value)
    {
        var key = SignalValues.Key(value);
        if (entries.TryGetValue(key, out var meaning))
            return meaning;
        if (preset is null && entries.Count > 0)
            return null;
        return StateWords.Meaning(preset ?? DefaultPreset, key)?.AsReported();
    }
}
