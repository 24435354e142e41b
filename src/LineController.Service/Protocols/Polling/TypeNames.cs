using LineController.Core.Files;
using LineController.Service.Signals;

namespace LineController.Service.Protocols.Polling;

/// <summary>Reads the type of a value in a site file, by our names or by those of IEC 61131-3.</summary>
internal static class TypeNames
{
    public const string Key = "type";
    public const string LengthKey = "length";

    private const string Float = "float32";
    private const string Text = "text";
    private const int MostCharacters = 120;

    private static readonly Dictionary<string, string> OwnNameByName = StateWords.Table(
        ("uint16", "uint16 uint word"),
        ("int16", "int16 int"),
        ("uint32", "uint32 udint dword"),
        ("int32", "int32 dint"),
        (Float, "float32 float real"),
        ("uint8", "uint8 usint byte"),
        ("int8", "int8 sint"),
        (Text, "text string")
    );

    /// <summary>The layout that a tag's keys give. Null if they name no type.</summary>
    /// <param name="hasTextHeader">Whether the protocol's text begins with its lengths.</param>
    public static ValueLayout? Read(InputFields? tag, ByteOrder order, bool hasTextHeader)
    {
        var name = tag?[Key] is { } type ? OwnNameByName[type.OneOf(OwnNameByName.Keys, Key)] : null;
        if (name == Text)
            return new TextLayout(tag!.Required(LengthKey, "16").Whole(1, MostCharacters), hasTextHeader);

        if (tag?[LengthKey] is { } stray)
            throw stray.Error("Only text has a length.", "Leave it out, or add 'type: text'.");
        return name is null ? null : new NumberLayout(IntegerType.Named(name), order);
    }
}
