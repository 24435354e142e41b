using LineController.Core.Live;
using LineController.Service.Signals;

namespace LineController.Service.Emulation;

/// <summary>
/// Writes the site file that maps all <see cref="PlcVariables"/>, with addresses as a protocol spells them.
/// </summary>
internal sealed class EmulatorSiteFile(PlcVariables variables)
{
    // The PLCs report their state by the numbers of ReportedState.
    private const string StateMap = "{1: up, 2: down, 3: starved, 4: blocked, 5: setup}";

    /// <summary>The source's settings, as they stand between braces.</summary>
    public required string Source { get; init; }

    /// <summary>The key for a tag's address, which is the one that a bare address stands for.</summary>
    public required string AddressKey { get; init; }

    /// <summary>Gives the address of a variable, from its machine's id and its name.</summary>
    public required Func<string, string, string> Address { get; init; }

    /// <summary>Gives the key and value that all of a machine's tags share, if the protocol has places.</summary>
    public Func<string, string>? MachinePlace { get; init; }

    /// <summary>
    /// Gives the keys that a variable's tag needs beside its address, if the protocol does not tell types.
    /// </summary>
    public Func<string, string, string>? FurtherKeys { get; init; }

    public string Write()
    {
        var layout = variables.Layout;
        List<string> lines =
        [
            "# Connects to the virtual PLCs of 'linectl emulate'.",
            "version: 1",
            "mode: control",
            "sources:",
            $"  emulator: {{{Source}}}",
            "lines:",
            $"  {SiteSyntax.Quote(layout.Plant.Id)}:",
        ];
        foreach (var (index, machine) in variables.MachineIds.Index())
        {
            if (layout.JobsOf[index].Count == 0)
                continue;

            lines.Add($"    {SiteSyntax.Quote(machine)}:");
            lines.AddRange(MachineLines(machine).Select(line => $"      {line}"));
        }
        return string.Join('\n', lines) + '\n';
    }

    private IEnumerable<string> MachineLines(string machine)
    {
        if (MachinePlace is not null)
            yield return MachinePlace(machine);

        var signals = variables.Signals(new MachineStatus(machine));
        foreach (var signal in signals.Where(signal => signal.Step is null))
            yield return SignalEntry(machine, signal);
        foreach (var line in StepLines(machine, signals))
            yield return line;

        yield return "permit:";
        foreach (var variable in PlcVariables.Permit)
        {
            var field = Enum.Parse<PermitField>(variable.Name);
            yield return $"  {SiteSyntax.Word(field)}: {TagOf(machine, variable.Name)}";
        }
    }

    private IEnumerable<string> StepLines(string machine, List<PlcSignal> signals)
    {
        var stepCounters = signals.FindAll(signal => signal.Step is not null);
        if (stepCounters.Count > 0)
            yield return "steps:";

        foreach (var counters in stepCounters.GroupBy(counter => counter.Step!))
        {
            var entries = string.Join(", ", counters.Select(counter => SignalEntry(machine, counter)));
            yield return $"  {SiteSyntax.Quote(counters.Key)}: {{{entries}}}";
        }
    }

    private string SignalEntry(string machine, PlcSignal signal)
    {
        if (signal.Role == SignalRole.State)
            return $"state: {{{KeysOf(machine, signal.Name)}, map: {StateMap}}}";
        return $"{SiteSyntax.Word(signal.Role)}: {TagOf(machine, signal.Name)}";
    }

    private string TagOf(string machine, string variable) =>
        FurtherKeys is null ? SiteSyntax.Quote(Address(machine, variable)) : $"{{{KeysOf(machine, variable)}}}";

    private string KeysOf(string machine, string variable)
    {
        var address = $"{AddressKey}: {SiteSyntax.Quote(Address(machine, variable))}";
        return FurtherKeys is null ? address : $"{address}, {FurtherKeys(machine, variable)}";
    }
}
