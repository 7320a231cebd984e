using System.Reflection;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Models;
using Sparewatch.Monitor.Commands;
using Sparewatch.Simulator;

namespace Sparewatch.Monitor.Tests.Formats;

/// <summary>
/// A stored key that the code does not know is ignored, so a rename in C# could lose users' data in silence. The lists
/// hold no C# names, so that no rename has a reason to touch them.
/// </summary>
public class JsonNameTests
{
    private const BindingFlags AllMembers = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;

    private static readonly JsonSerializerOptions Options = new(Json.Stored)
    {
        TypeInfoResolver = new DefaultJsonTypeInfoResolver(),
    };

    private static readonly Type[] ProductTypes =
    [
        .. new[] { typeof(Json), typeof(ModelReader), typeof(Simulation), typeof(CommandLine) }.SelectMany(type =>
            type.Assembly.GetTypes()
        ),
    ];

    [Fact]
    public void Every_key_is_spelt_out_in_an_attribute()
    {
        var unpinned = SerializedObjects()
            .Where(info => !IsAnonymous(info.Type))
            .SelectMany(info => KeysOf(info).Where(key => !IsPinned(key.AttributeProvider)))
            .Select(key => $"{key.DeclaringType.Name}: {key.Name}");
        Assert.Empty(unpinned);
    }

    [Fact]
    public void The_keys_of_every_object_are_those_listed() =>
        PinnedNames.AssertListedIn("tests/Monitor.Tests/Formats/json-keys.txt", SerializedObjects().Select(Describe));

    [Fact]
    public void The_words_and_numbers_of_every_enum_are_those_listed()
    {
        var enums = ProductTypes.Where(type => type.IsEnum && IsOurs(type));
        PinnedNames.AssertListedIn("tests/Monitor.Tests/Formats/enum-words.txt", enums.Select(DescribeEnum));
    }

    /// <summary>The anonymous types, the types with a pinned key, and all that can be reached from those.</summary>
    private static List<JsonTypeInfo> SerializedObjects()
    {
        var anonymous = ProductTypes.Where(IsAnonymous).Select(WithStringValues);
        var pinned = ProductTypes.Where(type => Array.Exists(type.GetMembers(AllMembers), IsPinned));
        var pending = new Stack<Type>(anonymous.Concat(pinned));
        var seen = new HashSet<Type>();
        var objects = new List<JsonTypeInfo>();
        while (pending.TryPop(out var type))
        {
            type = Nullable.GetUnderlyingType(type) ?? type;
            if (!seen.Add(type))
            {
                continue;
            }

            var info = Options.GetTypeInfo(type);
            if (info.ElementType is { } element)
            {
                pending.Push(element);
            }

            if (info.Kind == JsonTypeInfoKind.Object && (IsOurs(type) || IsAnonymous(type)))
            {
                objects.Add(info);
                var values = KeysOf(info).Where(key => key.CustomConverter is null).Select(key => key.PropertyType);
                var derived = info.PolymorphismOptions?.DerivedTypes.Select(each => each.DerivedType) ?? [];
                values.Concat(derived).ToList().ForEach(pending.Push);
            }
        }

        return objects;
    }

    private static IEnumerable<JsonPropertyInfo> KeysOf(JsonTypeInfo info) =>
        info.Properties.Where(key => key.Get is not null || key.Set is not null);

    private static string Describe(JsonTypeInfo info)
    {
        var words = KeysOf(info).Select(key => key.Name).Order(StringComparer.Ordinal).ToList();
        if (info.PolymorphismOptions is { } kinds)
        {
            words.AddRange(
                kinds.DerivedTypes.Select(kind => $"{kinds.TypeDiscriminatorPropertyName}={kind.TypeDiscriminator}")
            );
        }

        return $"{{{string.Join(' ', words)}}}";
    }

    private static string DescribeEnum(Type type)
    {
        var members = type.GetFields(BindingFlags.Public | BindingFlags.Static)
            .Select(member =>
                $"{JsonNamingPolicy.SnakeCaseLower.ConvertName(member.Name)}={member.GetRawConstantValue()}"
            );
        return string.Join(' ', members);
    }

    private static bool IsOurs(Type type) => type.Namespace?.StartsWith("Sparewatch", StringComparison.Ordinal) == true;

    private static bool IsPinned(ICustomAttributeProvider member) =>
        member.IsDefined(typeof(JsonPropertyNameAttribute), inherit: false);

    /// <summary>The compiler's own anonymous types, for query expressions, have no capitalised members.</summary>
    private static bool IsAnonymous(Type type) =>
        type.Name.Contains("AnonymousType", StringComparison.Ordinal)
        && Array.TrueForAll(type.GetProperties(), property => char.IsUpper(property.Name[0]));

    /// <summary>An anonymous type is generic in the types of its members.</summary>
    private static Type WithStringValues(Type anonymous) =>
        anonymous.MakeGenericType([.. anonymous.GetGenericArguments().Select(_ => typeof(string))]);
}
