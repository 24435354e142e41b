using LineController.Core.Model;

namespace LineController.Core.Files;

/// <summary>A line file with everything that it refers to, so that it can be read again where those files are not.</summary>
/// <param name="Tables">The tables that the file names, as they were saved.</param>
public sealed record LineSource(string Path, string Text, IReadOnlyDictionary<string, byte[]> Tables)
{
    public bool HasContentOf(LineSource other) => Text == other.Text
        && Tables.Count == other.Tables.Count
        && Tables.All(table => other.Tables.TryGetValue(table.Key, out var bytes) && table.Value.AsSpan().SequenceEqual(bytes));
}

/// <summary>A plant as read from its file. Whatever is wrong with the file comes as an <see cref="InputException"/>.</summary>
public sealed record LineFile(Plant Plant, LineSource Source, IReadOnlyList<Problem> Warnings)
{
    /// <summary>The newest version of the format.</summary>
    public const int Version = 1;

    public static LineFile Load(string path)
    {
        var warnings = new List<Problem>();
        var text = TextFile.Decode(TextFile.ReadBytes(path), path, warnings);
        var tables = new Dictionary<string, byte[]>();
        var folder = Path.GetDirectoryName(path) ?? "";
        var plant = PlantReader.Read(text, path, name => tables[name] = TextFile.ReadBytes(Path.Combine(folder, name)), warnings);
        return new LineFile(plant, new LineSource(path, text, tables), warnings);
    }

    /// <param name="name">What messages call the file.</param>
    public static LineFile Parse(string text, string name = "line.yaml") => Parse(new LineSource(name, text, new Dictionary<string, byte[]>()));

    public static LineFile Parse(LineSource source)
    {
        var warnings = new List<Problem>();
        return new LineFile(PlantReader.Read(source.Text, source.Path, Table, warnings), source, warnings);

        byte[] Table(string name) => source.Tables.GetValueOrDefault(name)
            ?? throw new InputException(source.Path, null, $"The table '{Spelling.Shorten(name)}' is not at hand.", "Load the line from its file.");
    }
}
