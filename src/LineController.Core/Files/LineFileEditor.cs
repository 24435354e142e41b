using System.Globalization;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using LineController.Core.Model;

namespace LineController.Core.Files;

/// <summary>Writes new settings and buffers into a line file's own text, so that its comments, units and order are kept.</summary>
public sealed class LineFileEditor
{
    private static readonly JsonSerializerOptions Quoting = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    private readonly List<(Range Span, string Text)> edits = [];
    private readonly string text;
    private readonly bool isJson;

    private LineFileEditor(string text, bool isJson) => (this.text, this.isJson) = (text, isJson);

    /// <summary>The text of the file with the control settings and buffers of <paramref name="changed"/>.</summary>
    /// <param name="folder">Where the text is going to be saved, for the paths of its tables.</param>
    public static string Apply(LineFile file, Plant changed, string folder)
    {
        var source = file.Source;
        var root = YamlReader.Read(source.Text, source.Path);
        var (editor, fields) = (new LineFileEditor(source.Text, root.IsFlow), root.Fields(PlantReader.Keys));
        var buffers = file.Plant.Stations.Zip(changed.Stations).Select(s => s.First.Buffer == s.Second.Buffer ? null : s.Second.Buffer).ToList();

        foreach (var table in root.Map.Select(entry => entry.Value).Where(value => Spelling.Plain(value.Name) is "machines" or "orders" or "releases" && TableReader.IsNamedBy(value)))
        {
            var name = TableReader.FileIn(table);
            var path = Path.Combine(Path.GetDirectoryName(Path.GetFullPath(source.Path))!, name);
            // The table belongs to someone else, so new buffers bring its rows into the file.
            editor.edits.Add((table.Span, Spelling.Plain(table.Name) == "machines" && buffers.Any(places => places is not null)
                ? editor.Rows(TableReader.Read(table, path, own => source.Tables[own], StationReader.Columns, []), buffers)
                : editor.Scalar(Path.GetRelativePath(folder, path).Replace('\\', '/') + table.Text[name.Length..])));
        }
        foreach (var (entry, places) in (fields["machines"]!.Items ?? []).Zip(buffers).Where(station => station.Second is not null))
            editor.Set(entry, "buffer", $"{places}");
        editor.SetControl(root, fields["control"], changed.Control);
        return editor.Result();
    }

    private string Rows(Node table, List<int?> buffers)
    {
        var rows = table.List.Zip(buffers, (row, places) => Flow(row.Map
            .Where(cell => places is null || cell.Key.Text != "buffer")
            .Select(cell => (cell.Key.Text, Scalar(cell.Value.Text)))
            .Concat(places is null ? [] : [("buffer", $"{places}")])));
        return $"[\n    {string.Join(",\n    ", rows)}\n  ]";
    }

    private void SetControl(Node root, Node? old, ControlSettings settings)
    {
        List<(string Key, string Value)> values = [("policy", Scalar(settings.Policy.Word()))];
        if (settings.HedgingPoint.Count > 0)
            values.Add(("hedgingPoint", Numbers(settings.HedgingPoint)));
        if (settings.Cap.Count > 0)
            values.Add(("cap", Numbers(settings.Cap)));
        if (settings.Cards.Count > 0)
            values.Add(("cards", Numbers(settings.Cards.ToDictionary(cards => cards.Key, cards => (double)cards.Value))));

        if (old is { IsFlow: false })
        {
            // Numbers of another policy stay. They do no harm, and the engineer may go back to them.
            foreach (var (key, value) in values)
                Set(old, key, value);
            return;
        }
        values.AddRange((old?.Map ?? []).Where(e => e.Value.Scalar is not null && Spelling.Plain(e.Key.Text) is "lead" or "permitttl" or "silence")
            .Select(entry => (entry.Key.Text, Scalar(entry.Value.Text))));
        var indent = Indent(root.Map[0].Key) + "  ";
        Set(root, "control", root.IsFlow || old is not null ? Flow(values) : string.Concat(values.Select(v => $"\n{indent}{v.Key}: {v.Value}")));
    }

    private void Set(Node map, string key, string value)
    {
        var spaced = value.StartsWith('\n') ? value : $" {value}";
        // Keys that were merged in from an anchor stand elsewhere, and are shared with other entries.
        var own = map.Map.Where(entry => entry.Key.Span.Start.Value >= map.Span.Start.Value).ToList();
        if (own.Find(entry => Spelling.Plain(entry.Key.Text) == Spelling.Plain(key)) is ({ } name, { } old))
        {
            var colon = text.IndexOf(':', name.Span.End.Value) + 1;
            edits.Add((colon..Math.Max(old.Span.End.Value, colon), spaced));
            return;
        }
        var end = own[^1].Value.Span.End.Value;
        // After the rest of the line, where a comment may stand.
        var at = map.IsFlow ? end : text.IndexOf('\n', Math.Max(end - 1, 0)) is >= 0 and var lineEnd ? lineEnd : text.Length;
        edits.Add((at..at, map.IsFlow ? $", {Scalar(key)}:{spaced}" : $"\n{Indent(own[^1].Key)}{key}:{spaced}"));
    }

    private string Indent(Node key) => new(' ', key.Span.Start.Value - text.AsSpan(0, key.Span.Start.Value).LastIndexOf('\n') - 1);

    private string Numbers(IReadOnlyDictionary<string, double> numbers) =>
        Flow(numbers.Select(number => (number.Key, number.Value.ToString("0.####", CultureInfo.InvariantCulture))));

    private string Flow(IEnumerable<(string Key, string Value)> entries) => $"{{{string.Join(", ", entries.Select(e => $"{Scalar(e.Key)}: {e.Value}"))}}}";

    private string Scalar(string value) =>
        !isJson && value is [not '-', ..] and not ("null" or "Null" or "NULL") && value.All(c => char.IsLetterOrDigit(c) || c is '_' or '-' or '.' or '/')
            ? value
            : JsonSerializer.Serialize(value, Quoting);

    private string Result()
    {
        var (result, copied) = (new StringBuilder(), 0);
        foreach (var (span, replacement) in edits.OrderBy(edit => edit.Span.Start.Value).ThenBy(edit => edit.Span.End.Value))
        {
            result.Append(text[copied..span.Start]).Append(replacement);
            copied = span.End.Value;
        }
        return result.Append(text[copied..]).ToString().TrimEnd('\n') + '\n';
    }
}
