using System.Text.Json;
using LineController.Core.Files;

namespace LineController.Twin.Logs;

/// <summary>An object to a line. Its keys are the headings, and those of an object inside it read "outer.inner".</summary>
internal static class JsonLines
{
    private const int MostKeys = 2_000;

    public static bool Fits(List<string> sample) => sample.Take(3).Any(line => line.TrimStart('[', ' ', '\t').StartsWith('{'));

    public static LogTable Table(string path, IEnumerable<TextLine> lines, LogOptions options)
    {
        var objects = lines.Select(line => (line.Number, Values: Values(line, path, options))).Where(line => line.Values.Count > 0);
        var keys = objects.Take(10 * LogTable.SampleSize).SelectMany(line => line.Values.Keys).Distinct().Take(MostKeys).ToArray();
        return new LogTable(path, keys, objects.Select(line => new Row(line.Number, Array.ConvertAll(keys, key => line.Values.GetValueOrDefault(key, "")))));
    }

    private static Dictionary<string, string> Values(TextLine line, string path, LogOptions options)
    {
        var values = new Dictionary<string, string>();
        // A JSON array that has an object on each line will do as well.
        var text = line.Text.AsMemory().Trim(" \t[],\x1A");
        try
        {
            using var document = text.IsEmpty ? null : JsonDocument.Parse(text);
            if (document is not null)
                Flatten(document.RootElement, "");
        }
        catch (Exception e) when (e is JsonException or InvalidOperationException)
        {
            values.Clear();
            if (!options.SkipBadRows)
                throw new InputException(path, line.Number, "This line is not one whole JSON object.", "Put each object on a line of its own, or add --skip-bad-rows.");
        }
        return values;

        void Flatten(JsonElement element, string prefix)
        {
            foreach (var property in element.EnumerateObject())
            {
                if (property.Value.ValueKind == JsonValueKind.Object)
                    Flatten(property.Value, $"{prefix}{property.Name}.");
                else if (property.Value.ValueKind is not (JsonValueKind.Array or JsonValueKind.Null))
                    values[prefix + property.Name] = property.Value.ToString().Trim();
            }
        }
    }
}
