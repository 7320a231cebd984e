using System.Buffers;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace Sparewatch.Monitor.Analysis;

/// <summary>Writes the result of an analysis as JSON.</summary>
internal static class AnalysisJson
{
    /// <summary>Written directly, since preparing the serializer takes longer than solving most fault trees.</summary>
    public static string ToJson(AnalysisResult findings)
    {
        var bytes = new ArrayBufferWriter<byte>(1 << 16);
        var options = new JsonWriterOptions
        {
            Indented = true,
            NewLine = "\n",
            Encoder = JavaScriptEncoder.Create(System.Text.Unicode.UnicodeRanges.All),
        };
        using (var json = new Utf8JsonWriter(bytes, options))
        {
            json.WriteStartObject();
            findings.Figures.ForEach(figure => WriteField(json, figure.Field, figure.Value));
            findings.Listings.ForEach(listing => WriteRows(json, listing));
            json.WriteEndObject();
        }

        return Encoding.UTF8.GetString(bytes.WrittenSpan);
    }

    private static void WriteRows(Utf8JsonWriter json, Listing listing)
    {
        json.WriteStartArray(listing.Key);
        foreach (var row in listing.Rows)
        {
            json.WriteStartObject();
            for (var column = 0; column < row.Length; column++)
            {
                WriteField(json, listing.Columns[column], row[column]);
            }

            json.WriteEndObject();
        }

        json.WriteEndArray();
    }

    private static void WriteField(Utf8JsonWriter json, Field field, object? value)
    {
        json.WritePropertyName(field.Key);
        WriteValue(json, value);
    }

    private static void WriteValue(Utf8JsonWriter json, object? value)
    {
        switch (value)
        {
            case null or double.NaN:
                json.WriteNullValue();
                break;
            case double.PositiveInfinity:
                json.WriteStringValue("Infinity");
                break;
            case double number:
                json.WriteNumberValue(number + 0);
                break;
            case int count:
                json.WriteNumberValue(count);
                break;
            case bool truth:
                json.WriteBooleanValue(truth);
                break;
            case object[] items:
                json.WriteStartArray();
                Array.ForEach(items, item => WriteValue(json, item));
                json.WriteEndArray();
                break;
            default:
                json.WriteStringValue((string)value);
                break;
        }
    }
}
