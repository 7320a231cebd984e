using System.Buffers;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace Sparewatch.Monitor.Analysis;

/// <summary>Writes the result of an analysis as JSON.</summary>
internal static class AnalysisJson
{
    private const int InitialBufferBytes = 1 << 16;

    /// <summary>Avoids the serializer, since preparing it takes longer than solving most fault trees.</summary>
    public static string ToJson(AnalysisResult result)
    {
        var bytes = new ArrayBufferWriter<byte>(InitialBufferBytes);
        var options = new JsonWriterOptions
        {
            Indented = true,
            NewLine = "\n",
            Encoder = JavaScriptEncoder.Create(System.Text.Unicode.UnicodeRanges.All),
        };
        using (var json = new Utf8JsonWriter(bytes, options))
        {
            json.WriteStartObject();
            foreach (var figure in result.Figures)
            {
                WriteField(json, figure.Field, figure.Value);
            }

            foreach (var listing in result.Listings)
            {
                WriteRows(json, listing);
            }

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
                // Adding zero turns -0 into 0.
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
                foreach (var item in items)
                {
                    WriteValue(json, item);
                }

                json.WriteEndArray();
                break;
            default:
                json.WriteStringValue((string)value);
                break;
        }
    }
}
