using System.Text;

namespace LineController.Core.Files;

/// <summary>
/// Collects edits to the text of a YAML file and makes them all at once, so that the spans of the nodes that were read
/// from it hold until then.
/// </summary>
internal sealed class YamlTextEditor(string text, YamlSpelling yaml)
{
    private readonly List<Edit> edits = [];

    public void Replace(InputNode node, string replacement) =>
        edits.Add(new Edit(node.Span.Start.Value, node.Span.End.Value, replacement));

    public void Set(InputNode map, IEnumerable<YamlEntry> entries)
    {
        foreach (var entry in entries)
            Set(map, entry.Key, entry.Value);
    }

    /// <summary>Gives a key of the map a new value, or adds the key at the map's end.</summary>
    public void Set(InputNode map, string key, string value)
    {
        var afterColon = value.StartsWith('\n') ? value : $" {value}";

        var entriesInPlace = EntriesInPlace(map);
        foreach (var (oldKey, oldValue) in entriesInPlace)
        {
            if (Spelling.AreAlike(oldKey.Text, key))
            {
                ReplaceValue(oldKey, oldValue, afterColon);
                return;
            }
        }

        var last = entriesInPlace[^1];
        var endOfLast = last.Value.Span.End.Value;
        if (map.IsFlow)
            Insert(endOfLast, $", {yaml.Scalar(key)}:{afterColon}");
        else
            Insert(EndOfLine(endOfLast), $"\n{IndentOf(last.Key)}{key}:{afterColon}");
    }

    /// <summary>
    /// Takes a key out of the map. Where it cannot be cut out cleanly it gets null, which reads the same.
    /// </summary>
    public void Remove(InputNode map, string key)
    {
        var entries = EntriesInPlace(map);
        var index = entries.FindIndex(entry => Spelling.AreAlike(entry.Key.Text, key));
        if (index < 0 || entries[index].Value.IsEmpty)
            return;

        var start = entries[index].Key.Span.Start.Value;
        var end = entries[index].Value.Span.End.Value;
        var endOfPrevious = index > 0 ? entries[index - 1].Value.Span.End.Value : start;
        var lineBreakBefore = text.LastIndexOf('\n', start);
        var opensLine = lineBreakBefore >= 0 && string.IsNullOrWhiteSpace(text[lineBreakBefore..start]);
        var closesLine = string.IsNullOrWhiteSpace(text[end..Math.Max(EndOfLine(end), end)]);

        if (map.IsFlow && text[endOfPrevious..start].Trim() == ",")
            Delete(endOfPrevious, end);
        else if (map.IsFlow || !opensLine)
            Set(map, key, "null");
        else if (closesLine)
            Delete(lineBreakBefore, EndOfLine(end));
        else
            Delete(start, text.IndexOf('#', end));
    }

    /// <summary>True if the map may take keys from an anchor, with '&lt;&lt;'.</summary>
    public bool MayMerge(InputNode map) => text.AsSpan(map.Span).Contains("<<", StringComparison.Ordinal);

    /// <summary>The entries on lines of their own, indented to be the value of one of this map's keys.</summary>
    public string BlockUnder(InputNode map, IEnumerable<YamlEntry> entries)
    {
        var indent = IndentOf(map.Map[0].Key) + "  ";
        return string.Concat(entries.Select(entry => $"\n{indent}{entry.Key}: {entry.Value}"));
    }

    /// <summary>The text with all edits made. It ends with one line break.</summary>
    public string Result()
    {
        var result = new StringBuilder();
        var copiedUpTo = 0;
        foreach (var edit in edits.OrderBy(edit => edit.Start).ThenBy(edit => edit.End))
        {
            result.Append(text[copiedUpTo..edit.Start]);
            result.Append(edit.Replacement);
            copiedUpTo = edit.End;
        }
        result.Append(text[copiedUpTo..]);
        return result.ToString().TrimEnd('\n') + '\n';
    }

    // Keys that were merged in from an anchor stand elsewhere, and are shared with other entries.
    private static List<(InputNode Key, InputNode Value)> EntriesInPlace(InputNode map) =>
        [.. map.Map.Where(entry => entry.Key.Span.Start.Value >= map.Span.Start.Value)];

    private void ReplaceValue(InputNode key, InputNode value, string afterColon)
    {
        var start = text.IndexOf(':', key.Span.End.Value) + 1;
        var end = Math.Max(value.Span.End.Value, start);
        edits.Add(new Edit(start, end, afterColon));
    }

    private void Delete(int start, int end) => edits.Add(new Edit(start, end, ""));

    private void Insert(int position, string insertion) => edits.Add(new Edit(position, position, insertion));

    /// <summary>The end of the line on which a value ends, which is after any comment that stands beside it.</summary>
    private int EndOfLine(int endOfValue)
    {
        var lineBreak = text.IndexOf('\n', Math.Max(endOfValue - 1, 0));
        return lineBreak >= 0 ? lineBreak : text.Length;
    }

    private string IndentOf(InputNode key)
    {
        var position = key.Span.Start.Value;
        var startOfLine = text.AsSpan(0, position).LastIndexOf('\n') + 1;
        return new string(' ', position - startOfLine);
    }

    /// <summary>New text for the characters from <paramref name="Start"/> up to <paramref name="End"/>.</summary>
    private readonly record struct Edit(int Start, int End, string Replacement);
}
