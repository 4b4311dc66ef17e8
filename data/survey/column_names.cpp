#include "data/survey/column_names.hpp"

#include <algorithm>

#include "data/table/header.hpp"
#include "support/text.hpp"

namespace isard::data {

const std::map<std::string, std::string_view>& measure_synonyms() {
    static const std::map<std::string, std::string_view> names = {
        {"tested",
         "tested|n tested|ntested|no tested|number tested|num tested|n|total|tot|sampled|examined|sample size|"
         "testes|effectif|analizados|muestreados|getestet|untersucht|testati|testados|getest"},
        {"positive",
         "positive|positives|pos|n positive|n pos|npos|no positive|number positive|num positive|seropositive|"
         "seropositives|positif|positifs|positivo|positivos|positivi|positiv|positief"},
        {"negative",
         "negative|negatives|neg|n negative|n neg|nneg|seronegative|negatif|negatifs|negativo|negativos|"
         "negativi|negativ|negatief"},
        {"percent", "percent|per cent|percentage|pct|%|pourcentage|porcentaje|percentuale|prozent"},
        {"share", "share|proportion|prop|fraction|proporcion|anteil"},
        {"prevalence",
         "prevalence|seroprevalence|prev|seroprev|positivity|prevalencia|prevalenza|pravalenz|prevalentie"},
        {"result", "result|results|test result|resultat|resultado|risultato|ergebnis|resultaat|uitslag|serostatus"},
        {"titre", "titre|titer|titulo|titolo"},
        {"frequency", "frequency"},
        {"value",
         "value|values|count|counts|valeur|valor|valore|wert|waarde|effectif|nombre|anzahl|censo|recuento|conteggio|"
         "aantal"}};
    return names;
}

std::string names_of_stratum(const std::string& key) {
    return key + (key == "age"   ? "|edad|alter|eta|leeftijd"
                  : key == "sex" ? "|sexe|sexo|geschlecht|sesso|geslacht"
                                 : "");
}

std::string role_of_ratio(std::string key) {
    if (const std::size_t interval = key.find("95"); interval != std::string::npos) key.erase(interval);
    const bool has_sign = key.find('%') != std::string::npos;
    std::ranges::replace_if(
        key, [](char c) { return c == '%' || c == ',' || c == '(' || c == ')' || c == '[' || c == ']'; }, ' ');
    std::string role = has_sign ? "percent" : "";
    for (const std::string& word : split_list(folded(key), ' ')) {
        if (is_name_of("percent", word) || word == "cent") {
            role = "percent";
        } else if (is_name_of("share", word)) {
            role = "share";
        } else if (is_name_of("prevalence", word)) {
            role = role.empty() ? "prevalence" : role;
        } else if (!is_name_of("positive", word) && !is_one_of(word, "|per|of|apparent|observed|infected")) {
            return {};
        }
    }
    return role;
}

bool is_name_of(const std::string& role, const std::string& column) {
    return is_one_of(header_key(column), measure_synonyms().at(role));
}

bool is_name_of_age(const std::string& stratum) {
    return is_one_of(split_list(header_key(stratum), ' ').front(), names_of_stratum("age"));
}

}  // namespace isard::data
