using LineController.Core.Model;

namespace LineController.Core.Files;

/// <summary>
/// Writes new settings, buffers and figures into a line file's own text, so that its comments, units and order are
/// kept.
/// </summary>
public sealed class LineFileEditor
{
    // Keys as Spelling.Plain gives them.
    private static readonly string[] KeysThatMayNameTable = ["machines", "orders", "releases"];
    private static readonly string[] ControlKeysOfEveryPolicy =
    [
        "lead",
        "window",
        "messagelag",
        "permitttl",
        "silence",
    ];

    // Each of these switches a rule on by being there, so it has to go when the settings do without it.
    private static readonly string[] RefinementKeys =
    [
        "lot",
        "sequence",
        "cycle",
        "lookAhead",
        "bottleneck",
        "bottleneckWeight",
        "orderMargin",
    ];

    // A machine has either the first two of these or the last.
    private static readonly string[] FailureKeys = ["mttf", "mttr", "failures"];

    private readonly LineSource source;
    private readonly InputNode root;
    private readonly InputFields fields;
    private readonly YamlSpelling yaml;
    private readonly YamlTextEditor text;

    /// <summary>The keys that get new values, by the id of their station or machine.</summary>
    private readonly ILookup<string, YamlEntry> changesById;

    private readonly Dictionary<string, Machine> changedMachines;

    /// <summary>True if some machine gets failure modes in place of one MTTF and MTTR, or loses them.</summary>
    private readonly bool changesFormOfFailures;

    private LineFileEditor(LineFile file, Plant changed)
    {
        source = file.Source;
        root = YamlReader.Read(source.Text, source.Path);
        fields = root.Fields(PlantReader.Keys);
        yaml = new YamlSpelling(changed.TimeUnit, isJson: root.IsFlow);
        text = new YamlTextEditor(source.Text, yaml);

        var changes = ChangedBuffers(file.Plant, changed).Concat(ChangedFigures(file.Plant, changed));
        changesById = changes.ToLookup(change => change.Id, change => change.Entry);
        changedMachines = changed.Machines.ToDictionary(machine => machine.Id);
        changesFormOfFailures = !file.Plant.Machines.Select(HasModes).SequenceEqual(changed.Machines.Select(HasModes));
    }

    /// <summary>The file's text with the control settings, buffers and machines' figures of another plant.</summary>
    /// <param name="changed">The file's plant with those changes. It must have the same stations and machines.</param>
    /// <param name="folder">Where the text is going to be saved, for the paths of its tables.</param>
    public static string Apply(LineFile file, Plant changed, string folder)
    {
        var editor = new LineFileEditor(file, changed);
        editor.EditTableNames(folder);
        editor.EditMachines();
        if (changed.FailureClock != file.Plant.FailureClock)
            editor.EditFailureClock(changed.FailureClock);
        if (!ReferenceEquals(changed.Control, file.Plant.Control))
            editor.EditControl(changed.Control);
        return editor.text.Result();
    }

    private static bool HasModes(Machine machine) => machine.Failures is { Modes.Count: > 0 };

    private IEnumerable<Change> ChangedBuffers(Plant old, Plant changed)
    {
        foreach (var (before, after) in old.Stations.Zip(changed.Stations))
        {
            if (before.Buffer == after.Buffer)
                continue;
            var value = after.Buffer is { } places ? $"{places}" : yaml.Scalar("unlimited");
            yield return new Change(before.Id, new YamlEntry("buffer", value));
        }
    }

    private IEnumerable<Change> ChangedFigures(Plant old, Plant changed)
    {
        foreach (var (before, after) in old.Machines.Zip(changed.Machines))
        {
            foreach (var entry in yaml.MachineFigures(after).Except(yaml.MachineFigures(before)))
                yield return new Change(before.Id, entry);

            // The figures leave out a yield of 1, but here it has to replace the old one.
            if (after.Yield == 1 && before.Yield < 1)
                yield return new Change(before.Id, new YamlEntry("yield", "1"));
        }
    }

    /// <summary>Makes the names of tables hold from the folder in which the text is going to be saved.</summary>
    private void EditTableNames(string folder)
    {
        foreach (var (_, tableName) in root.Map)
        {
            var key = Spelling.Plain(tableName.Name);
            if (!KeysThatMayNameTable.Contains(key) || !TableReader.IsNamedBy(tableName))
                continue;

            var fileName = TableReader.FileIn(tableName);
            var path = LineFile.PathOfTable(Path.GetFullPath(source.Path), fileName);
            if (key == "machines" && changesById.Count > 0)
            {
                // The table belongs to someone else and is never written, so its rows come into the file.
                text.Replace(tableName, MachineTableAsList(tableName, path));
                continue;
            }

            var relativePath = Path.GetRelativePath(folder, path).Replace('\\', '/');
            var sheetSuffix = tableName.Text[fileName.Length..];
            text.Replace(tableName, yaml.Scalar(relativePath + sheetSuffix));
        }
    }

    private string MachineTableAsList(InputNode tableName, string path)
    {
        var table = TableReader.Read(tableName, path, name => source.Tables[name], StationReader.Columns, warnings: []);
        var rows = table.List.Select(RowWithChanges);
        return $"[\n    {string.Join(",\n    ", rows)}\n  ]";
    }

    private string RowWithChanges(InputNode row)
    {
        var changes = ChangesTo(row).ToList();
        var changedKeys = changes.Select(change => change.Key).Concat(UnusedFailureKeys(row)).ToHashSet();
        var keptCells = row.Map.Where(cell => !changedKeys.Contains(cell.Key.Text));
        var kept = keptCells.Select(cell => AsWritten(cell.Key, cell.Value));
        return yaml.Flow(kept.Concat(changes));
    }

    private void EditMachines()
    {
        // If the machines come from a table there are no items, and EditTableNames has made the changes.
        foreach (var station in fields["machines"]!.Items ?? [])
        {
            EditStationOrMachine(station);
            foreach (var machine in station.FindValue("machines")?.Items ?? [])
                EditStationOrMachine(machine);
        }
    }

    private void EditStationOrMachine(InputNode node)
    {
        if (changesFormOfFailures && text.MayMerge(node))
        {
            // Its anchor may change form too, and merged keys cannot be taken out. So it overrides all of them.
            var nulls = UnusedFailureKeys(node).Select(key => new YamlEntry(key, "null"));
            text.Set(node, ChangesTo(node).Union(FailureEntries(node)).Concat(nulls));
            return;
        }

        text.Set(node, ChangesTo(node));
        foreach (var key in UnusedFailureKeys(node))
            text.Remove(node, key);
    }

    private IEnumerable<YamlEntry> FailureEntries(InputNode node) =>
        MachineOf(node) is { } machine
            ? yaml.MachineFigures(machine).Where(entry => FailureKeys.Contains(entry.Key))
            : [];

    /// <summary>The keys of the form of failures that a machine does not have, if any machine's form changes.</summary>
    private IEnumerable<string> UnusedFailureKeys(InputNode node) =>
        changesFormOfFailures && MachineOf(node) is not null
            ? FailureKeys.Except(FailureEntries(node).Select(entry => entry.Key))
            : [];

    /// <summary>The changed machine that a node stands for. Null for a station of several machines.</summary>
    private Machine? MachineOf(InputNode node) =>
        node.FindValue("machines") is null ? changedMachines[node.FindValue("id")!.Text] : null;

    private void EditFailureClock(FailureClock clock) => text.Set(root, "failureClock", yaml.Word(clock));

    private void EditControl(ControlSettings settings)
    {
        var entries = yaml.PolicyEntries(settings).ToList();
        var control = fields["control"];
        if (control is null)
        {
            var section = root.IsFlow ? yaml.Flow(entries) : text.BlockUnder(root, entries);
            text.Set(root, "control", section);
        }
        else if (control.IsFlow)
        {
            entries.AddRange(SettingsOfEveryPolicyIn(control));
            text.Set(root, "control", yaml.Flow(entries));
        }
        else
        {
            // The numbers of another policy stay. They do no harm, and the engineer may go back to them.
            text.Set(control, entries);
            foreach (var key in RefinementKeys.Except(entries.Select(entry => entry.Key)))
                text.Remove(control, key);
        }
    }

    private IEnumerable<YamlEntry> SettingsOfEveryPolicyIn(InputNode control)
    {
        foreach (var (key, value) in control.Map)
        {
            if (value.Scalar is not null && ControlKeysOfEveryPolicy.Contains(Spelling.Plain(key.Text)))
                yield return AsWritten(key, value);
        }
    }

    private IEnumerable<YamlEntry> ChangesTo(InputNode stationOrMachine) =>
        changesById[stationOrMachine.FindValue("id")!.Text];

    private YamlEntry AsWritten(InputNode key, InputNode value) => new(key.Text, yaml.Scalar(value.Text));

    /// <summary>A new value for one key of the station or machine with this id.</summary>
    private sealed record Change(string Id, YamlEntry Entry);
}
