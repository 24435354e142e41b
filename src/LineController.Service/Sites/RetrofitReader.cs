using LineController.Core.Files;
using LineController.Core.Live;
using LineController.Core.Model;
using LineController.Service.Signals;

namespace LineController.Service.Sites;

/// <summary>
/// Reads the presets for a machine that has nothing to offer but what can be wired to an I/O box: a stack light as its
/// state, and a part sensor as its count of finished parts.
/// </summary>
/// <param name="machine">The machine's keys in the site file.</param>
internal sealed class RetrofitReader(SignalReader signalReader, InputFields machine)
{
    private const string LightKey = "stackLight";
    private const string SensorKey = "partSensor";

    // A flashing lamp is dark for up to a second or so.
    private const double UsualHoldSeconds = 1.5;
    private const double LongestHoldSeconds = 60;

    // Amber is not taken for starved or blocked, since the books would be corrected by that.
    private static readonly Dictionary<string, StateFlag> FlagByColour = new()
    {
        ["red"] = StateFlag.Fault,
        ["amber"] = StateFlag.Waiting,
        ["green"] = StateFlag.Running,
    };

    private readonly InputFields? light = machine[LightKey]?.Fields([.. FlagByColour.Keys, "hold", "otherwise"]);

    public static IReadOnlyList<string> Keys { get; } = [LightKey, SensorKey];

    /// <summary>Null if the machine has no stack light.</summary>
    public StateMap? ReadStateMap() =>
        light is null ? null : StateMap.OfFlags(light["otherwise"]?.OneOf<ReportedState>());

    public List<Signal> ReadSignals()
    {
        RefuseBoth(LightKey, SignalRole.State);
        RefuseBoth(SensorKey, SignalRole.Finished);

        var signals = ReadLamps();
        if (machine[SensorKey] is { } sensor)
            signals.Add(
                signalReader.ReadFlag(SignalRole.Finished, sensor, machine) with
                {
                    Key = SensorKey,
                    IsPulse = true,
                }
            );
        return signals;
    }

    private List<Signal> ReadLamps()
    {
        if (light is null)
            return [];

        var holdSeconds = light["hold"]?.Time(TimeUnit.Second) ?? UsualHoldSeconds;
        if (holdSeconds > LongestHoldSeconds)
            throw light["hold"]!.BadValue($"Give up to {LongestHoldSeconds}s, with the unit.");

        var hold = TimeSpan.FromSeconds(holdSeconds);
        var lamps = new List<Signal>();
        foreach (var (colour, flag) in FlagByColour)
        {
            if (light[colour] is { } node)
                lamps.Add(
                    signalReader.ReadFlag(SignalRole.State, node, machine) with
                    {
                        Key = colour,
                        Flag = flag,
                        Hold = hold,
                    }
                );
        }

        // Without either, the machine could never be down.
        if (light["red"] is null && (lamps.Count == 0 || light["otherwise"] is null))
            throw light.Node.Error(
                "The stack light has no red lamp.",
                "Map red, or the others with 'otherwise: down'."
            );
        return lamps;
    }

    private void RefuseBoth(string key, SignalRole role)
    {
        var word = SiteSyntax.Word(role);
        if (machine[key] is { } node && machine[word] is not null)
            throw node.Error($"{key} stands for {word}, which is mapped too.", "Keep one of the two.");
    }
}
