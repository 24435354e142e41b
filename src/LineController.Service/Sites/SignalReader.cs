using LineController.Core.Files;
using LineController.Core.Live;
using LineController.Service.Signals;

namespace LineController.Service.Sites;

/// <summary>Reads one signal of a machine in a site file: its tag, and how the tag's value is to be taken.</summary>
internal sealed class SignalReader(TagReader tagReader)
{
    // A double, which every value passes through, holds this many bits of a whole number.
    private const int HighestBit = 52;

    private static readonly string[] StateKeys = ["bit", "preset", "map"];
    private static readonly string[] CounterKeys = ["bit", "pulse", "inverted"];
    private static readonly string[] FlagKeys = ["bit", "inverted"];
    private static readonly StateFlag[] AllFlags = Enum.GetValues<StateFlag>();
    private static readonly string[] KeysOfFlags = [.. AllFlags.Select(SiteSyntax.Word), "otherwise"];

    public static StateMap ReadStateMap(InputNode? state)
    {
        if (state is not null && IsGivenByFlags(state))
            return StateMap.OfFlags(state.Fields(KeysOfFlags)["otherwise"]?.OneOf<ReportedState>());

        var fields = state is null ? null : TagReader.ReadFields(state, StateKeys);
        var preset = fields?["preset"]?.OneOf(StateWords.Presets, "preset");
        var entries = fields?["map"]?.Named(
            value => SignalValues.Key(value.Text),
            (_, meaning) => meaning.OneOf<ReportedState>()
        );
        return new StateMap(preset, entries ?? []);
    }

    /// <summary>Returns the one signal, or for a state that is given by flags, one for each.</summary>
    /// <param name="machine">The machine's keys in the site file.</param>
    public List<Signal> Read(SignalRole role, InputNode node, InputFields machine, string? step)
    {
        if (role == SignalRole.State && IsGivenByFlags(node))
            return ReadFlags(node.Fields(KeysOfFlags), machine);

        var signal = ReadOne(role, node, machine, KeysFor(role)) with { Step = step };
        if (signal.IsCounter && !signal.IsPulse && (signal.Bit is not null || signal.IsInverted))
            throw node.Error($"{node.Name} is a flag, which is no count.", "Add 'pulse: true' to count its rises.");
        return [signal];
    }

    /// <summary>Reads a tag that is on or off.</summary>
    public Signal ReadFlag(SignalRole role, InputNode node, InputFields machine) =>
        ReadOne(role, node, machine, FlagKeys);

    private static string[] KeysFor(SignalRole role) =>
        role switch
        {
            SignalRole.State => StateKeys,
            _ when Signal.CounterRoles.Contains(role) => CounterKeys,
            SignalRole.Heartbeat => ["bit"],
            SignalRole.Reason or SignalRole.ScrapReason => ["map"],
            _ => [],
        };

    private static bool IsGivenByFlags(InputNode state) =>
        state.Entries is not null && AllFlags.Any(flag => state.FindValue(SiteSyntax.Word(flag)) is not null);

    private static bool IsYes(InputNode? node) => node?.IsYes() == true;

    private List<Signal> ReadFlags(InputFields flags, InputFields machine)
    {
        var signals = new List<Signal>();
        foreach (var flag in AllFlags)
        {
            if (flags[SiteSyntax.Word(flag)] is { } node)
                signals.Add(ReadFlag(SignalRole.State, node, machine) with { Flag = flag });
        }
        return signals;
    }

    private Signal ReadOne(SignalRole role, InputNode node, InputFields machine, string[] keys)
    {
        var fields = TagReader.ReadFields(node, keys);
        return new Signal(role, tagReader.ReadSignalTag(node, machine, keys))
        {
            Bit = Find("bit")?.Whole(0, HighestBit),
            IsPulse = IsYes(Find("pulse")),
            IsInverted = IsYes(Find("inverted")),
            Names =
                role == SignalRole.State
                    ? null
                    : Find("map")
                        ?.Named(code => SignalValues.Key(code.Text), (_, name) => ReasonsReader.ReadText(name)),
        };

        InputNode? Find(string key) => keys.Contains(key) ? fields?[key] : null;
    }
}
