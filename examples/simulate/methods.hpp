#pragma once

#include <rotgpe/rotgpe.hpp>

#include "flags.hpp"

namespace simulate {

template <class M>
struct NamedMethod {
  using Type = M;
  std::string_view name;
};

/// Calls visit(NamedMethod) for the plain splittings, and then for the paper's seven methods.
template <class Visit>
void for_each_method(const Visit& visit) {
  using namespace rotgpe;
  visit(NamedMethod<Splitting<Strang>>{"splitting-strang"});
  visit(NamedMethod<Splitting<Gpe4>>{"splitting-gpe4"});
  visit(NamedMethod<Splitting<Rkn4>>{"splitting-rkn4"});
  visit(NamedMethod<Splitting<Rkn6>>{"splitting-rkn6"});
  visit(NamedMethod<Splitting<Rkn8>>{"splitting-rkn8"});
  visit(NamedMethod<Cfqm<Cf2_1, Strang>>{"cf2_1-strang"});
  visit(NamedMethod<Cfqm<Cf4_2, Rkn4>>{"cf4_2-rkn4"});
  visit(NamedMethod<Cfqm<Cf4_3Opt, Rkn4>>{"cf4_3opt-rkn4"});
  visit(NamedMethod<Cfqm<Cf6_6, Rkn6>>{"cf6_6-rkn6"});
  visit(NamedMethod<Bbk<Strang>>{"bbk-strang"});
  visit(NamedMethod<Bbk<Rkn4>>{"bbk-rkn4"});
  visit(NamedMethod<Bbk<Rkn6>>{"bbk-rkn6"});
}

/// The listed name for any spelling of it, the library's "Cfqm<Cf4_2, Rkn4>" included.
inline std::string method_name(const std::string& spelling) {
  const auto letters_of = [](std::string_view name) {
    std::string letters;
    for (const char letter : name) {
      const auto code = static_cast<unsigned char>(letter);
      if (std::isalnum(code) != 0) letters += static_cast<char>(std::tolower(code));
    }
    return letters.starts_with("cfqm") ? letters.substr(4) : letters;
  };
  std::string found;
  std::string all;
  for_each_method([&](auto method) {
    if (letters_of(method.name) == letters_of(spelling)) found = method.name;
    all.append(" ").append(method.name);
  });
  if (found.empty()) throw UsageError("--method is '", spelling, "', but must be one of", all);
  return found;
}

}  // namespace simulate
